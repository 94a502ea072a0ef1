"""This module makes closures from stations on a line, and merges those that overlap."""

from collections.abc import Iterable, Set
from dataclasses import dataclass

from busbridge.alerts.closures.model import Closure, ClosureKind
from busbridge.alerts.reading.lines import RailLine
from busbridge.railway.network.track import Path


@dataclass(frozen=True)
class Finding:
    """A finding is the closures that one source of evidence shows. With a doubt, they are only a guess."""

    closures: tuple[Closure, ...] = ()
    reason: str = ""
    doubt: str | None = None

    def __bool__(self) -> bool:
        return bool(self.closures) or self.doubt is not None

    @property
    def certain(self) -> bool:
        return bool(self.closures) and self.doubt is None

    @property
    def stations(self) -> set[str]:
        return {station for closure in self.closures for station in closure.stations}

    @property
    def segments(self) -> list[Path]:
        return [closure.stations for closure in self.closures if closure.kind == "segment_closed"]


class Unplaced(Exception):
    """This error says, to a dispatcher, why an outage cannot be put on the line."""


def closure(kind: ClosureKind, line: RailLine, stations: Iterable[str], direction_id: int | None) -> Closure:
    return Closure(kind=kind, route_ids=line.route_ids, direction_id=direction_id, stations=tuple(stations))


def whole_route(line: RailLine, direction_id: int | None) -> Closure:
    return closure("route_closed", line, line.track.stations, direction_id)


def skipped(line: RailLine, stations: Set[str], direction_id: int | None) -> list[Closure]:
    on_line = [station for station in line.track.stations if station in stations]
    return [closure("station_closed", line, on_line, direction_id)] if on_line else []


def segments(line: RailLine, paths: Iterable[Path], direction_id: int | None) -> list[Closure]:
    return [closure("segment_closed", line, path, direction_id) for path in paths]


def ways_between(line: RailLine, a: str, b: str, via: Set[str] = frozenset()) -> list[Path]:
    """Round a ring, the short way is meant if the other is at least twice as long."""
    if not {a, b} <= line.stations:
        return []
    ways = line.track.stretches(a, b, via)
    if len(ways) > 1 and line.track.is_ring(ways):
        short, other, *_ = sorted(ways, key=len)
        if len(other) - 1 < 2 * (len(short) - 1):
            raise Unplaced("the line is a ring, and either way round could be meant")
        return [short]
    return ways


def unserved(
    line: RailLine, stations: Set[str], direction_id: int | None, *, cut_from: int | None
) -> list[Closure]:
    """Stations without trains. A run that takes in a terminal, or has `cut_from` stations, cuts the line."""
    if stations >= line.stations:
        return [whole_route(line, direction_id)] if line.stations else []
    cut: list[Path] = []
    passed: set[str] = set()
    for run in line.track.runs(stations | line.track.run_through(stations)):
        if line.track.ends_line(run) or (cut_from is not None and len(run) >= cut_from):
            cut += line.track.widened(run, stations)
        else:
            passed.update(stations & set(run))
    return segments(line, cut, direction_id) + skipped(line, passed, direction_id)


def merged(closures: Iterable[Closure]) -> tuple[Closure, ...]:
    """Without those that another covers, and one for all the routes that share it."""
    given = list(dict.fromkeys(closures))
    joined: list[Closure] = []
    for one in (one for one in given if not any(_covers(other, one) for other in given)):
        at = next((n for n, other in enumerate(joined) if _same_place(one, other)), None)
        if at is None:
            joined.append(one)
        else:
            fuller = max(joined[at], one, key=lambda closure: len(closure.stations))
            route_ids = tuple(dict.fromkeys(joined[at].route_ids + one.route_ids))
            joined[at] = fuller.model_copy(update={"route_ids": route_ids})
    return tuple(joined)


def _covers(big: Closure, small: Closure) -> bool:
    if big.route_ids != small.route_ids or big.direction_id not in (None, small.direction_id):
        return False
    if big.kind != small.kind:
        inner = big.stations[1:-1] if big.kind == "segment_closed" else ()
        return big.kind == "route_closed" or (
            small.kind == "station_closed" and {*small.stations} <= {*inner}
        )
    inside = set(small.stations) <= set(big.stations)
    return inside and (len(small.stations) < len(big.stations) or big.direction_id != small.direction_id)


def _same_place(a: Closure, b: Closure) -> bool:
    """An express's stretch is the local's, with fewer stations."""
    if (a.kind, a.direction_id) != (b.kind, b.direction_id) or a.kind == "route_closed":
        return False
    if a.kind == "station_closed":
        return set(a.stations) == set(b.stations)
    nested = set(a.stations) <= set(b.stations) or set(b.stations) <= set(a.stations)
    return nested and {a.stations[0], a.stations[-1]} == {b.stations[0], b.stations[-1]}
