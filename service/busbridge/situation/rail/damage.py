"""This module works out what closures do to the trains of each stop pattern."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.other_routes import applies
from busbridge.railway.network.area import Area, Flags, Positions
from busbridge.railway.network.model import Network, Pattern
from busbridge.situation.rail.closed_hops import ClosedTrack
from busbridge.situation.rules import Stops

NOWHERE = -1
"""The position of a station that is not in the area."""


@dataclass(frozen=True)
class Damage:
    """The damage to a pattern is its hops that are closed, and its calls that are skipped."""

    calls: Stops
    cuts: tuple[tuple[str, str] | None, ...]
    """For each hop that is closed, where its riders leave the railway and where they rejoin it."""
    skipped: tuple[bool, ...]
    """For each call, whether trains run through without stopping."""

    @property
    def first_broken(self) -> int:
        """The first call from which the trains do not go on as usual."""
        return next(k for k, skipped in enumerate(self.skipped) if skipped or self.cuts[k])

    def breaks(self, board: Positions, alight: Positions) -> Flags:
        """For rides from these calls to those later ones, whether they can no longer be made."""
        cuts_before, skipped = np.cumsum([False, *map(bool, self.cuts)]), np.array(self.skipped)
        return np.asarray((cuts_before[board] != cuts_before[alight]) | skipped[board] | skipped[alight])

    def gaps(self, board: Positions, alight: Positions, area: Area) -> tuple[Positions, Positions]:
        """For rides that it breaks, where in the area riders leave the railway and where they rejoin it."""
        calls, skipped = np.array([area.position.get(s, NOWHERE) for s in self.calls]), np.array(self.skipped)
        # A ride with no cut has a closed station at an end. Its riders use the nearest that is open.
        served = np.flatnonzero(~skipped)
        leave = np.append(calls[served], NOWHERE)[np.searchsorted(served, alight) - 1]
        rejoin = np.append(calls[served], NOWHERE)[np.searchsorted(served, board)]
        if hops := [k for k, cut in enumerate(self.cuts) if cut]:
            ends = np.array([[area.position.get(s, NOWHERE) for s in cut] for cut in self.cuts if cut])
            first, last = np.searchsorted(hops, board), np.searchsorted(hops, alight) - 1
            is_cut = first <= last
            leave[is_cut], rejoin[is_cut] = ends[first[is_cut], 0], ends[last[is_cut], 1]
        return np.where(skipped[board], calls[board], leave), np.where(skipped[alight], calls[alight], rejoin)

    def stretches(self) -> Iterator[Stops]:
        """The runs of stations that need bridging, each from a station with trains to the next."""
        for broken, gaps in groupby(map(self._gap_after, range(len(self.cuts))), key=bool):
            if broken:
                yield tuple(station for station, _ in groupby(s for gap in gaps for s in gap or ()))

    def _gap_after(self, call: int) -> tuple[str, str] | None:
        (start, end), (first_skipped, next_skipped) = (
            self.calls[call : call + 2],
            self.skipped[call : call + 2],
        )
        if cut := self.cuts[call]:
            return start if first_skipped else cut[0], end if next_skipped else cut[1]
        return (start, end) if first_skipped or next_skipped else None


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
        cuts = _cuts(pattern.stations, relevant, tracks)
        if any(cuts) or any(skipped):
            damaged[pattern] = Damage(
                pattern.stations, _past_skipped(pattern.stations, cuts, skipped), skipped
            )
    return damaged


def _cuts(
    calls: Stops, closures: list[Closure], tracks: dict[Closure, ClosedTrack]
) -> list[tuple[str, str] | None]:
    """For each hop, the first of the closures' stretches that lies on it."""
    hops = list(pairwise(calls))
    if any(closure.kind == "route_closed" for closure in closures):
        return [*hops]
    cuts: list[tuple[str, str] | None] = [None] * len(hops)
    for track in filter(None, map(tracks.get, closures)):
        cuts = [cut or track.crossing(*hop) for cut, hop in zip(cuts, hops, strict=True)]
    return cuts


def _past_skipped(
    calls: Stops, cuts: list[tuple[str, str] | None], skipped: tuple[bool, ...]
) -> tuple[tuple[str, str] | None, ...]:
    """Riders cannot change to a bus at a closed station, so a cut that ends at one goes on to the next."""
    inner = range(1, len(calls) - 1)
    for k in (*inner, *reversed(inner)):
        if skipped[k] and (cuts[k - 1] or cuts[k]):
            cuts[k - 1], cuts[k] = (calls[k - 1], calls[k]), (calls[k], calls[k + 1])
    return tuple(cuts)
