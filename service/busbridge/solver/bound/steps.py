"""These are the bound's kernels: the relaxation's value at a point, and steps up its slopes."""

import numpy as np

from busbridge.solver.bound.choices import cheapest, choose, regret_near
from busbridge.solver.bound.layout import (
    DualPoint,
    LineChoices,
    LineScratch,
    RelaxationArrays,
    Stage,
    StepState,
)
from busbridge.solver.bound.moves import move_places, move_prices, move_values
from busbridge.solver.bound.rides import carry, earnings
from busbridge.solver.native.kernel import kernel

BLUR = 2.5
"""Ways that differ by less than this many steps of a value are as good as each other."""
LONGEST_REST = 40


@kernel
def relaxed_cost(model: RelaxationArrays, at: DualPoint, choices: LineChoices, work: LineScratch) -> float:
    """No plan among the options costs less. It fills in the cost of every option."""
    _cap_values(model, at, work, 0.0)
    total = 0.0
    for stop in range(len(at.value)):
        for trip in range(len(model.riders)):
            total += np.float64(at.value[stop, trip]) * model.origins[stop, trip] * model.riders[trip]
    for kind in range(len(at.price)):
        for index in range(at.price.shape[1]):
            total -= at.price[kind, index] * model.limit[kind, index]
    for line in range(len(choices.anchors)):
        for anchor in range(_anchors(choices, line)):
            _work_out(model, at, choices, work, line, anchor)
        total += cheapest(model, at, choices, line)
    return total


@kernel
def take_steps(
    model: RelaxationArrays,
    at: DualPoint,
    choices: LineChoices,
    work: LineScratch,
    pace: StepState,
    stage: Stage,
) -> float:
    """Moves the point, and its running average."""
    slope, blur = pace.slope, BLUR * stage.rate * pace.value_stride
    for step in range(stage.first, stage.end):
        _cap_values(model, at, work, blur)
        for stop in range(len(at.value)):
            for trip in range(len(model.riders)):
                slope.value[stop, trip] = model.origins[stop, trip]
        for kind in range(len(at.price)):
            for index in range(at.price.shape[1]):
                slope.price[kind, index] = -model.limit[kind, index]
        for line in range(len(choices.anchors)):
            awake = False
            for anchor in range(_anchors(choices, line)):
                if choices.due[line, anchor] <= step:
                    _work_out(model, at, choices, work, line, anchor)
                    awake = True
            if awake:
                _follow(model, at, choices, work, pace, stage, line, step)
        _pass_on(pace, work)
        move_values(at, pace, stage.rate, stage.fresh)
        move_prices(at, pace, stage.rate, stage.fresh)
    return 0.0


def _follow(
    model: RelaxationArrays,
    at: DualPoint,
    choices: LineChoices,
    work: LineScratch,
    pace: StepState,
    stage: Stage,
    line: int,
    step: int,
) -> None:
    """Adds the line to the slopes, and prices its places. Anchors far from being chosen then rest."""
    least, blur = cheapest(model, at, choices, line), BLUR * stage.rate * pace.value_stride
    choose(model, pace.slope, choices, work, line, least, stage.softness)
    for anchor in range(_anchors(choices, line)):
        due = step + 1 + int(min(regret_near(choices, line, anchor, least) / stage.rest, LONGEST_REST))
        if choices.due[line, anchor] <= step:
            carry(model, pace.slope, work, line, anchor, choices.anchors[line, anchor], blur)
            move_places(model, at, pace, line, anchor, stage.rate, step + 1 - choices.seen[line, anchor])
            choices.due[line, anchor], choices.seen[line, anchor] = due, step + 1
        else:
            choices.due[line, anchor] = min(choices.due[line, anchor], due)


def _anchors(choices: LineChoices, line: int) -> int:
    """How many distinct ones the line has."""
    if choices.anchors[line, 0] == 0:
        return 0
    count = 1
    while choices.anchors[line, count - 1] < choices.anchors[line, -1]:
        count += 1
    return count


def _work_out(
    model: RelaxationArrays, at: DualPoint, choices: LineChoices, work: LineScratch, line: int, anchor: int
) -> None:
    choices.profit[line, anchor] = earnings(model, at, work, line, anchor, choices.anchors[line, anchor])
    rent = 0.0
    for call in range(model.first_call[line], model.first_call[line + 1]):
        rent += at.place[anchor, call]
    choices.rent[line, anchor] = model.capacity * rent


def _cap_values(model: RelaxationArrays, at: DualPoint, work: LineScratch, blur: float) -> None:
    """Lowers the values until no leg off the bus gains anything, and notes those legs that nearly do."""
    value, best, onward, near = at.value, work.raw, work.onward, np.float32(blur)
    for stop in range(len(value)):
        for trip in range(len(model.riders)):
            best[stop, trip], onward[stop, trip] = model.no_bus_min[stop, trip], -1
        for other in range(len(value)):
            leg, number = model.off_bus_min[stop, other], np.float32(other)
            if other != stop:
                for trip in range(len(model.riders)):
                    via, before, old = value[other, trip] + leg, best[stop, trip], onward[stop, trip]
                    best[stop, trip] = via if via < before else before
                    onward[stop, trip] = number if via < before else old
    for stop in range(len(value)):
        for trip in range(len(model.riders)):
            own, via, old = value[stop, trip], best[stop, trip], onward[stop, trip]
            onward[stop, trip] = old if via <= own + near else np.float32(-1)
            value[stop, trip] = via if via < own else own


def _pass_on(pace: StepState, work: LineScratch) -> None:
    """Riders whom no bus takes from a station go on off the bus, where that is as good."""
    slope, left = pace.slope.value, work.raw
    for stop in range(len(slope)):
        for trip in range(slope.shape[1]):
            left[stop, trip] = slope[stop, trip]
    for stop in range(len(slope)):
        for trip in range(slope.shape[1]):
            if left[stop, trip] > 0 and work.onward[stop, trip] >= 0:
                slope[int(work.onward[stop, trip]), trip] += left[stop, trip]
