"""The multipliers are moved along their slopes. This is part of a kernel.

Values and the prices of limits move by Adam's rule. Places are priced for one line at one number of runs, and
may be looked at seldom, so each has a step of its own that grows until it overshoots (Rprop).
"""

import math

import numpy as np

from busbridge.solver.bound.layout import DualPoint, RelaxationArrays, StepState

SQUARE_WEIGHT = 0.06
"""Of the latest slope, in the running mean of the squares."""
AVERAGE_WEIGHT = 0.08
"""Of the latest point, in the running average."""
FLAT = 0.1
"""Slopes much smaller than this make smaller steps."""
FULL = 0.016
"""So does a bus that is within this share of being just full."""
PRICE_GROWTH, PLACE_GROWTH = 0.3, 0.5
"""A price's step grows with the price, as it may have to rise a long way."""
FASTER, SLOWER, LONGEST = 1.3, 0.6, 0.5
TRACE = 1e-12
"""Keeps figures that die away from becoming denormal, on which arithmetic is very slow."""


def move_values(at: DualPoint, pace: StepState, rate: float, fresh: float) -> None:
    """`fresh` is the weight of the latest slope in the running mean."""
    slopes, means, squares, average = pace.slope.value, pace.mean.value, pace.square.value, pace.average.value
    stride = rate * pace.value_stride
    for stop in range(len(at.value)):
        for trip in range(at.value.shape[1]):
            slope = slopes[stop, trip] + TRACE
            means[stop, trip] += fresh * (slope - means[stop, trip])
            squares[stop, trip] += SQUARE_WEIGHT * (slope * slope - squares[stop, trip])
        for trip in range(at.value.shape[1]):
            value = np.float64(at.value[stop, trip])
            average[stop, trip] += AVERAGE_WEIGHT * (value + TRACE - average[stop, trip])
            value += stride * means[stop, trip] / (math.sqrt(np.float64(squares[stop, trip])) + FLAT)
            at.value[stop, trip] = value if value > 0 else 0.0


def move_prices(at: DualPoint, pace: StepState, rate: float, fresh: float) -> None:
    slopes, means, squares, average = pace.slope.price, pace.mean.price, pace.square.price, pace.average.price
    for kind in range(len(at.price)):
        for index in range(at.price.shape[1]):
            slope, price = slopes[kind, index] + TRACE, at.price[kind, index]
            means[kind, index] += fresh * (slope - means[kind, index])
            squares[kind, index] += SQUARE_WEIGHT * (slope * slope - squares[kind, index])
            average[kind, index] += AVERAGE_WEIGHT * (price - average[kind, index])
            stride = rate * (pace.price_stride[kind, index] + PRICE_GROWTH * price)
            price += stride * means[kind, index] / (math.sqrt(squares[kind, index]) + FLAT)
            at.price[kind, index] = max(price, 0.0)


def move_places(
    model: RelaxationArrays, at: DualPoint, pace: StepState, line: int, anchor: int, rate: float, steps: int
) -> None:
    """`steps` have gone by since these places last moved."""
    before, sizes, average = pace.mean.place, pace.square.place, pace.average.place
    recent = min(AVERAGE_WEIGHT * steps, 1.0)
    for call in range(model.first_call[line], model.first_call[line + 1]):
        slope, place = pace.slope.place[anchor, call], at.place[anchor, call]
        if place > 0 or slope > 0:
            size = sizes[anchor, call] * (FASTER if slope * before[anchor, call] > 0 else SLOWER)
            size = sizes[anchor, call] = min(max(size, rate / 2), LONGEST)
            place += size * (pace.place_stride[line] + PLACE_GROWTH * place) * slope / (abs(slope) + FULL)
            place = at.place[anchor, call] = max(place, 0.0)
        before[anchor, call] = slope
        average[anchor, call] += recent * (place + TRACE - average[anchor, call])
