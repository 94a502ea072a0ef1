"""What closures do to the trains of each stop pattern."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.other_routes import applies
from busbridge.railway.network.model import Network, Pattern
from busbridge.situation.rail.closed_hops import ClosedTrack
from busbridge.situation.rules import Stops


@dataclass(frozen=True)
class Damage:
    calls: Stops
    cuts: tuple[tuple[str, str] | None, ...]
    """For each hop that is closed, where its riders leave the railway and where they rejoin it."""
    skipped: tuple[bool, ...]
    """For each call, whether trains run through without stopping."""

    @property
    def first_broken(self) -> int:
        """The first call from which the trains do not go on as usual."""
        return next(k for k, skipped in enumerate(self.skipped) if skipped or self.cuts[k])

    def gap(self, board: int, alight: int) -> tuple[str, str] | None:
        """Between which stations a ride from one call to a later one cannot be made by train."""
        gaps = [cut for cut in self.cuts[board:alight] if cut]
        served = [k for k in range(board, alight + 1) if not self.skipped[k]]
        if self.skipped[board]:
            gaps.insert(0, (self.calls[board], self.calls[min(served, default=alight)]))
        if self.skipped[alight]:
            gaps.append((self.calls[max(served, default=board)], self.calls[alight]))
        return (gaps[0][0], gaps[-1][1]) if gaps else None

    def stretches(self) -> Iterator[Stops]:
        """The runs of stations that need bridging, each from a station with trains to the next."""
        hops = (self.gap(k, k + 1) for k in range(len(self.cuts)))
        for broken, gaps in groupby(hops, key=bool):
            if broken:
                yield tuple(station for station, _ in groupby(s for gap in gaps for s in gap or ()))


def damage_by(
    closures: Sequence[Closure], patterns: Iterable[Pattern], network: Network
) -> dict[Pattern, Damage]:
    """For the patterns that suffer any."""
    tracks = {
        c: ClosedTrack(network, c.stations, c.route_ids) for c in closures if c.kind == "segment_closed"
    }
    damaged = {}
    for pattern in patterns:
        relevant = [closure for closure in closures if applies(closure, pattern)]
        if not relevant:
            continue
        closed = {s for closure in relevant if closure.kind == "station_closed" for s in closure.stations}
        skipped = tuple(station in closed for station in pattern.stations)
        cuts = [_cut(hop, relevant, tracks) for hop in pairwise(pattern.stations)]
        if any(cuts) or any(skipped):
            damaged[pattern] = Damage(
                pattern.stations, _past_skipped(pattern.stations, cuts, skipped), skipped
            )
    return damaged


def _cut(
    hop: tuple[str, str], closures: list[Closure], tracks: dict[Closure, ClosedTrack]
) -> tuple[str, str] | None:
    if any(closure.kind == "route_closed" for closure in closures):
        return hop
    crossings = (tracks[closure].crossing(*hop) for closure in closures if closure in tracks)
    return next(filter(None, crossings), None)


def _past_skipped(
    calls: Stops, cuts: list[tuple[str, str] | None], skipped: tuple[bool, ...]
) -> tuple[tuple[str, str] | None, ...]:
    """Riders cannot change to a bus at a closed station, so a cut that ends at one goes on to the next."""
    inner = range(1, len(calls) - 1)
    for k in (*inner, *reversed(inner)):
        if skipped[k] and (cuts[k - 1] or cuts[k]):
            cuts[k - 1], cuts[k] = (calls[k - 1], calls[k]), (calls[k], calls[k + 1])
    return tuple(cuts)
