"""The whole search: outlines from coarse plays, a race between the best, and a finish on both cores."""

import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from busbridge.dispatch.play.pieces import LINE, NONE
from busbridge.dispatch.search.case import Case, Orders
from busbridge.dispatch.search.coarse.setting_up import frame_of
from busbridge.dispatch.search.cooling import Allowance, Cooled, Cooling
from busbridge.dispatch.search.walks import Outline, Scouting, Walk, outline_of

THREADS = 2
SCOUTING = Cooling(heat=(20, 3), per_missing_call=(1, 8))
SIZING = Cooling(heat=(3, 1), per_missing_call=(4, 20))
TUNING = Cooling(heat=(0.35, 0.03), per_missing_call=(2, 30))
_GAUGING_SHARE = 0.03
"""For sizing the design's outline, which shows how many plays there will be."""
_FINISH_LEGS = 1
_HURRIED_S = 0.03
"""With less time than this, a second thread and a second stage cost more than they bring."""


@dataclass(frozen=True)
class _Heat:
    share: float
    plays: int
    """What one runner needs to be of use."""
    most: int

    def runners(self, plays: float) -> int:
        """Out of so many plays in all. Each thread has the same number."""
        return THREADS * max(int(min(self.share * plays / self.plays, self.most) / THREADS), 1)


_SCOUTS, _SIZED, _TUNED = _Heat(0.13, 220, 24), _Heat(0.14, 140, 64), _Heat(0.2, 600, 32)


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
    race, given = _Race(case, allowance), [Walk(case, n, orders=orders) for n, orders in enumerate(starts)]
    lines = {case.number_of(line_id): units for line_id, units in design.items()}
    shuttle = dict.fromkeys(case.standard or terms.candidates[:1].tolist(), sum(lines.values()) or 4)
    outlines = [outline_of(case, each) for each in (lines or shuttle, shuttle)]
    walks = [race.walk(outline=outline) for outline in outlines]
    race.run(given, TUNING, 0)
    if allowance.seconds < _HURRIED_S:
        walks = [walk.run(SIZING, allowance * (n == 0)) for n, walk in enumerate(walks)]
    else:
        race.run(walks, SIZING, _GAUGING_SHARE)
        plays = THREADS * walks[0].played / _GAUGING_SHARE
        prospects = race.scout(outlines, plays)
        fresh = [race.walk(outline=outline) for outline in prospects[: _SIZED.runners(plays)]]
        race.run(fresh, SIZING, _SIZED.share)
        field = _distinct(_ranked([*given, *fresh, *walks]))[: _TUNED.runners(plays)]
        walks += [*fresh, race.eliminate([walk.best for walk in field], prospects)]
    return min([best, *(Found(w.best, w.cost) for w in (*walks, *given))], key=lambda found: found.cost)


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

    def walk(
        self,
        *,
        orders: Orders | None = None,
        outline: Outline | None = None,
        prospects: Sequence[Outline] = (),
    ) -> Walk:
        return Walk(self._case, next(self._seeds), orders=orders, outline=outline, prospects=prospects)

    def scout(self, outlines: Sequence[Outline], plays: float) -> list[Outline]:
        """The best first. Many short walks find more kinds than a few long ones."""
        case, best = self._case, dict[int, Outline]()
        heat = _SCOUTS if len(case.terms.candidates) > 1 else replace(_SCOUTS, share=0.02, most=THREADS)
        frame = frame_of(case.world, case.buses, case.nearness_min)
        party = [
            Scouting(case, next(self._seeds), frame, outlines[n % 4 == 3]) for n in range(heat.runners(plays))
        ]
        self.run(party, SCOUTING, heat.share)
        for _, kind, outline in sorted((each for one in party for each in one.found), key=lambda it: it[0]):
            best.setdefault(kind, outline)
        return list(best.values())

    def run(self, walks: Sequence[Cooled], cooling: Cooling, share: float) -> None:
        if not walks:
            return
        self._given += share
        ends_at = self._began + max(self._given, 1e-9) * self._allowance.seconds
        turns = math.ceil(len(walks) / THREADS)

        def in_turn(mine: Sequence[Cooled]) -> None:
            for n, walk in enumerate(mine):
                seconds = max(ends_at - time.monotonic(), 0) / (len(mine) - n) if share else 0
                walk.run(cooling, replace(self._allowance * (share / turns), seconds=seconds))

        with ThreadPoolExecutor(THREADS - 1, thread_name_prefix="orders") as helpers:
            others = [helpers.submit(in_turn, walks[n::THREADS]) for n in range(1, THREADS)]
            in_turn(walks[::THREADS])
            for other in others:
                other.result()

    def eliminate(self, field: Sequence[Orders], prospects: Sequence[Outline]) -> Walk:
        """The slower half drops out after each heat. The last runs on both threads, keeping the better."""
        walks = [self.walk(orders=orders, prospects=prospects) for orders in field]
        legs = math.ceil(math.log2(max(len(walks), THREADS) / THREADS)) + 1 + _FINISH_LEGS
        share = (1 - self._given) / legs
        for leg in range(legs):
            walks += [
                self.walk(orders=walks[0].best, prospects=prospects) for _ in range(THREADS - len(walks))
            ]
            self.run(walks, TUNING.part(leg / legs, (leg + 1) / legs), share)
            walks = _ranked(walks)[: math.ceil(len(walks) / 2)]
        return walks[0]
