"""The whole search: outlines from the design, a race between the best of them, and a finish on both cores."""

import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from busbridge.dispatch.play.pieces import LINE, NONE
from busbridge.dispatch.search.case import Case, Orders
from busbridge.dispatch.search.outlines import COUNT
from busbridge.dispatch.search.walks import Allowance, Cooling, Walk, outline_of

THREADS = 2
SIZING = Cooling(heat=(3, 1), per_missing_call=(4, 20))
EXPLORING = Cooling(heat=(12, 2), per_missing_call=(1, 8), boldness=0.5)
TUNING = Cooling(heat=(0.8, 0.04), per_missing_call=(2, 30))
_SIZING_SHARE, _EXPLORING_SHARE = 0.08, 0.3
_PLAYS_TO_EXPLORE, _PLAYS_TO_RACE = 2500, 2500
"""What one walk needs to be of use."""
_PLAYS_TO_TUNE = 30
"""For each bus. With fewer there is no time to look for other lines."""
_MOST_RUNNERS = 12
_FINISH_LEGS = 3
_HURRIED_S = 0.03
"""With less time than this, a second thread and a second stage cost more than they bring."""


@dataclass(frozen=True)
class Found:
    orders: Orders
    cost: float
    """With all that is held against the orders. Infinite if none keep every rule."""


def find_orders(
    case: Case, design: Mapping[str, int], allowance: Allowance, starts: Sequence[Orders] = ()
) -> Found:
    """Never dearer than no buses, or than any of `starts` that keeps the rules. `design` is by line id."""
    terms, best = case.terms, _without_buses(case)
    if not (terms.max_buses and terms.max_lines and len(terms.candidates)):
        return Found(case.idle, best.cost)
    race = _Race(case, allowance)
    lines = {case.number_of(line_id): units for line_id, units in design.items()}
    shuttle = dict.fromkeys(case.standard or terms.candidates[:1].tolist(), sum(lines.values()) or 4)
    sized = [race.walk(outline=outline_of(case, each)) for each in (lines or shuttle, shuttle)]
    given = [race.walk(orders=orders) for orders in starts]
    if allowance.seconds < _HURRIED_S:
        walks = [walk.run(SIZING, allowance * (n == 0)) for n, walk in enumerate(sized + given)]
        return min([best, *(Found(walk.best, walk.cost) for walk in walks)], key=lambda found: found.cost)
    race.run(sized, SIZING, _SIZING_SHARE)
    race.run(given, TUNING, 0)
    plays = THREADS * sized[0].played / _SIZING_SHARE
    needed = _PLAYS_TO_TUNE * sized[0].outline[:, COUNT].sum()
    turns = max(int(_EXPLORING_SHARE * plays / _PLAYS_TO_EXPLORE / THREADS), int(plays > needed))
    explorers = THREADS * min(turns, _MOST_RUNNERS // 2)
    explored = [
        race.walk(outline=sized[n % 4 == 3].outline) for n in range(explorers * (len(terms.candidates) > 1))
    ]
    # With few plays, better lines bring more than finer tuning does.
    race.run(explored, EXPLORING, _EXPLORING_SHARE if plays > 4 * _PLAYS_TO_EXPLORE else 0.5)
    runners = THREADS * min(max(int(plays / 4 / _PLAYS_TO_RACE / THREADS), 1), _MOST_RUNNERS // 2)
    field = [*_ranked(given)[:1], sized[0], *_ranked([*explored, sized[1]])]
    winner = race.eliminate([race.walk(orders=walk.best) for walk in _distinct(field)[:runners]])
    walks = [*sized, *given, *explored, winner]
    return min([best, *(Found(walk.best, walk.cost) for walk in walks)], key=lambda found: found.cost)


def _without_buses(case: Case) -> Found:
    if any(line.required for line in case.problem.lines) and len(case.terms.required):
        return Found(case.idle, math.inf)
    stood_down = case.terms.was[: case.terms.movable, LINE] != NONE
    return Found(case.idle, case.idle_cost + float(case.terms.move_cost @ stood_down))


def _ranked(walks: Sequence[Walk]) -> list[Walk]:
    return sorted(walks, key=lambda walk: walk.cost)


def _distinct(walks: Sequence[Walk]) -> list[Walk]:
    """The first of each set of lines."""
    seen: dict[bytes, Walk] = {}
    for walk in walks:
        seen.setdefault(np.unique(walk.best[:, LINE]).tobytes(), walk)
    return list(seen.values())


class _Race:
    """Hands out the allowance. Threads meet only between stages, so a count of plays gives one result."""

    def __init__(self, case: Case, allowance: Allowance) -> None:
        self._case, self._allowance, self._began = case, allowance, time.monotonic()
        self._seeds, self._given = count(1000 * allowance.seed), 0.0

    def walk(self, **start: Orders) -> Walk:
        return Walk(self._case, next(self._seeds), **start)

    def run(self, walks: Sequence[Walk], cooling: Cooling, share: float) -> None:
        if not walks:
            return
        self._given += share
        ends_at = self._began + max(self._given, 1e-9) * self._allowance.seconds
        turns = math.ceil(len(walks) / THREADS)

        def in_turn(mine: Sequence[Walk]) -> None:
            for n, walk in enumerate(mine):
                seconds = max(ends_at - time.monotonic(), 0) / (len(mine) - n) if share else 0
                walk.run(cooling, replace(self._allowance * (share / turns), seconds=seconds))

        with ThreadPoolExecutor(THREADS - 1, thread_name_prefix="orders") as helpers:
            others = [helpers.submit(in_turn, walks[n::THREADS]) for n in range(1, THREADS)]
            in_turn(walks[::THREADS])
            for other in others:
                other.result()

    def eliminate(self, walks: list[Walk]) -> Walk:
        """The slower half drops out after each heat. The last runs on both threads, keeping the better."""
        legs = math.ceil(math.log2(max(len(walks), THREADS) / THREADS)) + 1 + _FINISH_LEGS
        share = (1 - self._given) / legs
        for leg in range(legs):
            walks += [self.walk(orders=walks[0].best) for _ in range(THREADS - len(walks))]
            self.run(walks, TUNING.part(leg / legs, (leg + 1) / legs), share)
            walks = _ranked(walks)[: math.ceil(len(walks) / 2)]
        return walks[0]
