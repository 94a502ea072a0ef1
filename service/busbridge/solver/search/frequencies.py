"""This finds how often to run a given set of lines: first in fractions, then in whole runs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints, totals
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.encoded.limits import trimmed
from busbridge.solver.riders.flow import Design, Flow
from busbridge.solver.riders.routing import Router

MAX_ADJUSTMENTS = 8
SETTLED = 3e-4
"""A round that saves less than this share of the cost is the last."""
HOPE = 2.0
"""Later rounds are expected to save at most this many times what the last one did."""
CLEAR_LEAD = 0.1
"""A round that saves less than this share of the lead over a rival is the last, too."""
CLOSE = 0.01
"""Costs within this share of each other are worth telling apart with care."""
URGENT = 0.05
"""In haste, a gain of this share is reported before its routing has settled."""
FEWEST_RUNS = 0.5
MAX_NEIGHBOURS = 3000


@dataclass(frozen=True)
class FractionalDesign:
    """These are lines with fractional runs. Whole runs of the same lines seldom cost less."""

    lines: Ints
    runs: Floats
    flow: Flow
    cost: float


def sketch(
    router: Router,
    lines: Ints,
    runs: Floats,
    like: Flow | None,
    rival: float | None = None,
    rounds: int = MAX_ADJUSTMENTS,
) -> FractionalDesign:
    """Moves the runs until the cost settles, or is clearly above or below the rival's. Lines may die out."""
    instance, cost = router.instance, np.inf
    for _ in range(rounds):
        like = router.adjust(lines, runs, like)
        bus_cost = instance.line_cost(lines, like.runs, like.runs * instance.packets_per_run[lines]).sum()
        before, cost = cost, instance.idle_cost + float(bus_cost) + like.minutes
        alive = like.runs >= FEWEST_RUNS
        alive |= instance.required[lines] | instance.kerb_use[lines][:, instance.unserved(lines[alive])].any(
            1
        )
        lines, runs = lines[alive], np.maximum(like.runs[alive], FEWEST_RUNS)
        saved, lead = before - cost, 0 if rival is None else rival - cost
        if saved <= max(SETTLED * cost, CLEAR_LEAD * lead, (-lead - CLOSE * cost) / HOPE):
            break
    assert like is not None
    return FractionalDesign(lines, runs, like, cost)


def roundings(
    router: Router, near: FractionalDesign, worth: float, tries: int, random: np.random.Generator, hasty: bool
) -> Iterator[Design]:
    """Ever cheaper designs near the sketch, all below `worth`.

    Each flow's prices give a hopeful estimate for all the neighbours. The one whose worst estimate is lowest
    is routed next, until none looks good enough.
    """
    instance, lines, flow = router.instance, near.lines, near.flow
    runs = _neighbours(instance, near, random)
    bus_cost = instance.idle_cost + instance.line_cost(lines, runs, instance.packets(lines, runs)).sum(axis=1)
    estimate = np.full(len(runs), -np.inf)
    for _ in range(tries):
        if np.isin(lines, flow.service.lines).all():
            estimate = np.maximum(estimate, bus_cost + _estimated_minutes(instance, flow, lines, runs))
        choice = estimate.argmin()
        if estimate[choice] >= worth * (1 - 1e-7):
            return
        for design in router.rounds(lines, runs[choice], flow, worth):
            if hasty and not design.settled and design.cost < worth * (1 - URGENT):
                yield design
        flow, estimate[choice] = design.flow, np.inf
        if design.cost < worth:
            worth = design.cost
            yield design


def _neighbours(instance: Instance, near: FractionalDesign, random: np.random.Generator) -> Ints:
    """Whole runs within the limits: close to the sketch, or just filling a close number of packets."""
    lines, per_run = near.lines, instance.packets_per_run[near.lines, None]
    below = np.floor(near.runs + 1e-6)[:, None]
    filling = np.floor((np.floor(near.runs[:, None] * per_run) + np.arange(-1, 3)) / per_run + 1e-9)
    table = np.clip(np.hstack([below + np.arange(-2, 4), filling]), 1, instance.max_runs[lines, None])
    options = [np.unique(row).astype(int) for row in table]
    if np.prod([len(option) for option in options], dtype=float) <= MAX_NEIGHBOURS:
        picks = [grid.ravel() for grid in np.meshgrid(*options)]
    else:
        picks = [_drawn(*both, random) for both in zip(options, near.runs, strict=True)]
    safe = trimmed(instance, lines, below[:, 0].astype(int))
    runs = np.column_stack(picks) if picks else safe[None]
    runs = np.vstack([safe, runs[instance.allows(lines, runs)]])
    return runs[np.unique(runs @ random.random(len(lines)), return_index=True)[1]]


def _drawn(options: Ints, centre: float, random: np.random.Generator) -> Ints:
    weight = 1 / (0.5 + (options - centre) ** 2)
    return random.choice(options, MAX_NEIGHBOURS, p=weight / weight.sum())


def _estimated_minutes(instance: Instance, flow: Flow, lines: Ints, runs: Ints) -> Floats:
    service, at = flow.service, np.searchsorted(flow.service.lines, lines)
    place = totals(service.call_line, flow.prices.place[service.calls], len(flow.runs))[at]
    waiting = flow.line_waiting_min()[at] * (flow.runs[at] / np.maximum(runs, FEWEST_RUNS) - 1)
    return np.asarray(
        flow.minutes + (waiting - instance.capacity * place * (runs - flow.runs[at])).sum(axis=1)
    )
