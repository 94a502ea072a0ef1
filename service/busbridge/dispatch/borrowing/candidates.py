"""This module finds the buses that are near enough to be worth a look, with their drives there and back."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.dispatch.borrowing.freeing import FASTEST_S_PER_KM, FreePoint, freeings
from busbridge.dispatch.borrowing.ledger import Cut, Ledger
from busbridge.dispatch.borrowing.lender import Lender, Need
from busbridge.dispatch.borrowing.sightings import RunSightings
from busbridge.messages.plan.loans import CancelledTrip, Loan
from busbridge.railway.buses.blocks import Block
from busbridge.railway.buses.day import Workings
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.model import Station

_LONGEST_WAY_HOME_S = 4 * 3600
_LOOKED_AT = 4
"""For each bus that could be taken."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is a regular bus that could leave its route, with its drives there and back."""

    bus_id: str
    freeing: FreePoint
    stop: Station
    drive_min: Floats
    """From there to each of the need's stations."""
    ahead: Sequence[Run]
    """Its block's runs that it can still work."""
    home_min: Mapping[Run, Floats]
    """From each station to the start of the first few of those."""
    loan: Loan | None = None
    """The one that it is on."""
    missed: Sequence[CancelledTrip] = ()
    """What that has cost for good."""

    def leave_by_s(self, run: Run, stations: Sequence[int] | slice = slice(None)) -> float:
        """From the farthest of these stations."""
        home_s = (
            60 * float(self.home_min[run][stations].max()) if run in self.home_min else _LONGEST_WAY_HOME_S
        )
        return run.leaves_s - home_s

    def cuts(self, until_s: float, stations: Sequence[int] | slice = slice(None)) -> list[Cut]:
        """What more its route loses if it leaves the shuttle then."""
        cuts = [(self.freeing.run, self.freeing.call)] if self.freeing.cuts_short and not self.missed else []
        for run in self.ahead:
            if self.leave_by_s(run, stations) >= until_s:
                break
            cuts.append((run, 0))
        return cuts


def nearby(
    lender: Lender,
    need: Need,
    workings: Workings,
    seen: RunSightings,
    ledger: Ledger,
    lent: Collection[Block],
) -> Iterator[tuple[str, FreePoint]]:
    """With the name that each goes by. So many from one route that its share can be filled, and no more."""
    settings, listing = lender.settings, lender.buses.listing
    km = distances_km(listing.stops, need.stations).min(axis=1)
    at_s = need.at.timestamp()
    told_s, last_s = at_s + 60 * settings.fleet.turnout_min, need.ready_by.timestamp()
    found = []
    for block in workings.blocks:
        reports = seen.seen.get(block, ())
        if block in lent or block in seen.unseen or len(reports) > 1 or not (reports or block.at_work(at_s)):
            continue
        if reports and not {reports[0].vehicle.id, reports[0].vehicle.label}.isdisjoint(need.in_use):
            continue
        ways = list(freeings(block, reports[0] if reports else None, told_s, listing.patterns, km))
        there_s = [w.at_s + FASTEST_S_PER_KM * km[listing.patterns[w.run.trip.pattern][w.call]] for w in ways]
        if ways and ways[0].run.trip.route_id in lender.routes.lending and min(there_s) < last_s:
            found.append((min(there_s), [way for way, s in zip(ways, there_s, strict=True) if s < last_s]))
    looked: Counter[str] = Counter()
    for _, ways in sorted(found, key=lambda each: each[0]):
        route_id, block, sighting = ways[0].run.trip.route_id, ways[0].block, ways[0].sighting
        most = _LOOKED_AT * max(ledger.spare(route_id), not block.inferred)
        if looked[route_id] < most and looked.total() < 2 * _LOOKED_AT * settings.borrowing.max_buses:
            looked[route_id] += 1
            by_timetable = (
                f"{lender.routes.names[route_id]}/{block.id}" if block.inferred else f"block {block.id}"
            )
            yield from ((sighting.name if sighting else by_timetable, way) for way in ways)


def with_drives(
    lender: Lender, need: Need, found: Sequence[tuple[str, FreePoint, Loan | None]]
) -> Iterator[Candidate]:
    buses, last_s = lender.buses, need.until.timestamp() + _LONGEST_WAY_HOME_S
    stops = {way: buses.stop_of(way.run.trip, way.call) for _, way, _ in found}
    starts = {run: buses.stop_of(run.trip, 0) for way in stops for run in way.later if run.leaves_s <= last_s}
    origins, goals = list(dict.fromkeys(stops.values())), list(dict.fromkeys(starts.values()))
    there = dict(zip(origins, _drives(lender, need, origins, True), strict=True))
    back = dict(zip(goals, _drives(lender, need, goals, False), strict=True))
    for bus_id, way, loan in found:
        missed = loan.missed(need.at) if loan else ()
        ahead = way.later[sum(not trip.partly for trip in missed) :]
        home_min = {run: back[starts[run]] for run in ahead if run in starts}
        yield Candidate(bus_id, way, stops[way], there[stops[way]], ahead, home_min, loan, missed)


def _drives(lender: Lender, need: Need, stops: Sequence[Station], to_stations: bool) -> Floats:
    """A row for each stop. They go as bare points, since a stop of a second feed may share a station's id."""
    if not (places := [Point(stop.lat, stop.lon) for stop in stops]):
        return np.zeros((0, len(need.stations)))
    if to_stations:
        return np.array(lender.drive_min(places, need.stations, need.at))
    return np.array(lender.drive_min(need.stations, places, need.at)).T
