"""Annealing over outlines by their coarse plays. It keeps the best of each kind that it meets."""

import math
from typing import NamedTuple

from busbridge.dispatch.play.pieces import LINE, World
from busbridge.dispatch.search.chance import uniform
from busbridge.dispatch.search.coarse.day import coarse_day
from busbridge.dispatch.search.coarse.line_sets import change_line, count_unserved, tidy, within_limits
from busbridge.dispatch.search.coarse.pieces import Frame, Sheet
from busbridge.dispatch.search.editing import copy_table
from busbridge.dispatch.search.judging import (
    COST,
    MISSING,
    PER_CALL,
    accept,
    hopeless,
    note_surprise,
    threshold,
)
from busbridge.dispatch.search.outlines import COUNT, reshare
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Floats1, Ints1, Ints2, Ints3
from busbridge.solver.native.kernel import kernel

_BOLDNESS = 0.6
"""The chance that a move changes a line."""
_ENOUGH_CALLS = 0.95
"""Of the least service. Orders can make up the rest by where their buses begin."""
_MAIN_SHARE = 0.12
"""A line with so many of the buses is a main one."""
_OF_A_KIND = 3
"""The most outlines with the same main lines that are kept."""


class Scout(NamedTuple):
    outline: Ints2
    trial: Ints2
    figures: Floats1
    surprise: Floats1
    kept: Ints3
    kept_cost: Floats1
    kept_kind: Ints1
    unserved: Ints1
    seed: Ints1


@kernel
def scout_on(world: World, frame: Frame, terms: Terms, scout: Scout, sheet: Sheet, days: Ints1) -> float:
    """Tries moves until `days[0]` days have been played, and returns how many were."""
    figures, done = scout.figures, 0
    while done < days[0]:
        fresh = figures[COST] == math.inf
        if not _propose(world, terms, scout, fresh):
            done += uniform(scout.seed) < 0.05
            continue
        allowed, cost, first_day, other_days, missing = threshold(figures, scout.seed), 0.0, 0.0, 0.0, 0.0
        for day in range(len(world.day_chance)):
            day_cost = coarse_day(world, frame, scout.trial, day, terms.calls_by_min, sheet)
            done += 1
            if day:
                other_days += world.day_chance[day] * day_cost
                continue
            for station in terms.needy:
                missing += max(terms.least_calls * _ENOUGH_CALLS - sheet.calls[station], 0.0)
            first_day = world.day_chance[0] * day_cost
            cost = first_day + missing * figures[PER_CALL]
            if hopeless(world, figures, first_day, scout.surprise[0], allowed - cost):
                cost = math.inf
                break
        cost += other_days
        if cost < math.inf and not fresh:
            note_surprise(world, figures, first_day, other_days, scout.surprise, 0)
        if cost < math.inf and not missing:
            _keep(scout, cost)
        if cost <= allowed:
            copy_table(scout.trial, scout.outline)
            accept(figures, cost, first_day, other_days, missing)
    return float(done)


def _propose(world: World, terms: Terms, scout: Scout, fresh: bool) -> bool:
    """Whether the trial is worth playing."""
    trial, changed = scout.trial, False
    copy_table(scout.outline, trial)
    if not fresh and uniform(scout.seed) < _BOLDNESS:
        change_line(world, terms, trial, scout.unserved, scout.seed)
    elif not fresh:
        reshare(terms, trial, scout.seed)
    tidy(world, trial)
    for row in range(len(trial)):
        for column in range(trial.shape[1] if trial[row, COUNT] or scout.outline[row, COUNT] else 0):
            changed |= trial[row, column] != scout.outline[row, column]
    lacking = count_unserved(world, terms, trial, scout.unserved) * terms.least_calls * _ENOUGH_CALLS
    return fresh or (changed and lacking <= scout.figures[MISSING] + 1e-6 and within_limits(terms, trial))


def _keep(scout: Scout, cost: float) -> None:
    """In place of the one of its kind, or else of the dearest."""
    trial, buses, main, every, slot = scout.trial, 0, 0, 0, 0
    for row in range(len(trial)):
        buses += trial[row, COUNT]
    for row in range(len(trial)):
        mark = (trial[row, LINE] + 1001) ** 3 % 1_000_003
        main += mark * (trial[row, COUNT] > _MAIN_SHARE * buses)
        every += mark * (trial[row, COUNT] > 0)
    kind = _OF_A_KIND * main + every % _OF_A_KIND
    for each in range(len(scout.kept)):
        if scout.kept_kind[each] == kind:
            slot = each
            break
        if scout.kept_cost[each] > scout.kept_cost[slot]:
            slot = each
    if buses and cost < scout.kept_cost[slot]:
        scout.kept_cost[slot], scout.kept_kind[slot] = cost, kind
        copy_table(trial, scout.kept[slot])
