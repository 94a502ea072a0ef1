"""One table holds all of a problem's ways without the bridge's buses."""

import math
from collections import defaultdict
from collections.abc import Callable

from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.ways import OtherWay, WayKind


class WayTable:
    """This is the table of ways that the design, the dispatch, the forecast and the simulator read.

    It has the problem's `ways`, and the entries of `walk_min`, `rail_min` and `give_up_min` for each pair of
    stations that has no way of that kind among them.
    """

    def __init__(self, problem: Problem) -> None:
        self.rooms = {room.id: room for room in problem.rooms}
        self.limited = [way for way in problem.ways if way.rooms or way.kind == "regular_bus"]
        """The ways that riders take only if there is a place, or do not plan on."""
        self._listed: dict[tuple[str, str], list[OtherWay]] = defaultdict(list)
        self._plain: dict[WayKind, Matrix] = {
            "walk": {start: dict(row) for start, row in problem.walk_min.items()},
            "train": {start: dict(row) for start, row in problem.rail_min.items()},
            "give_up": {start: dict(row) for start, row in problem.give_up_min.items()},
        }
        for way in problem.ways:
            self._listed[way.start, way.end].append(way)
            self._plain.get(way.kind, {}).get(way.start, {}).pop(way.end, None)

    def between(self, start: str, end: str) -> list[OtherWay]:
        """The quickest first, and of equals a walk before giving up."""
        plain = (
            OtherWay(kind=kind, start=start, end=end, minutes=max(rows[start][end], 1e-3))
            for kind, rows in self._plain.items()
            if end in rows.get(start, {})
        )
        return sorted([*self._listed.get((start, end), ()), *plain], key=lambda way: way.minutes)

    def room_per_hour(self, way: OtherWay) -> float:
        """At its fullest point, if no other way drew on the same rooms. Infinite if it is never full."""
        return min((60 * self.rooms[room].free_per_min for room in way.rooms), default=math.inf)

    def minutes(self, kind: WayKind) -> Matrix:
        """By the quickest way of this kind, whatever its room."""
        return self._quickest([kind], lambda way: way.kind == kind)

    def link_min(self, *, sure: bool = False) -> Matrix:
        """By the quickest way that riders plan on; if `sure`, of those that are never full."""
        return self._quickest(["walk", "train"], lambda way: way.is_link and not (sure and way.rooms))

    def _quickest(self, kinds: list[WayKind], wanted: Callable[[OtherWay], bool]) -> Matrix:
        first, *others = (self._plain.get(kind, {}) for kind in kinds)
        best = {start: dict(row) for start, row in first.items() if row}
        plain = ((a, b, n) for rows in others for a, row in rows.items() for b, n in row.items())
        listed = ((w.start, w.end, w.minutes) for ways in self._listed.values() for w in ways if wanted(w))
        for start, end, minutes in (*plain, *listed):
            row = best.setdefault(start, {})
            row[end] = min(row.get(end, math.inf), minutes)
        return best
