"""This module finds the timetable's trains that the closures break, and the parts of each that still run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from busbridge.exports.realtime.bulletin import Bulletin, Disruption
from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.schedule import ListedTrips, TripListing
from busbridge.situation.rail.damage import Damage, damage_by

TRAINS_AHEAD = timedelta(minutes=180)
"""Well beyond the buses: a planner that sees a train through the gap soon after hides the way by bus."""


@dataclass(frozen=True)
class BrokenTrain:
    """This is one train, on one service day, that a closure keeps from some of its calls."""

    listing: TripListing
    trip_id: str
    day: date
    start_s: int
    """Its first departure, in seconds into the service day."""
    times: Sequence[int]
    """The POSIX time of each call."""
    parts: Sequence[Sequence[int]]
    """The calls still made, split at each gap. The first part is the trip's own, and may be empty."""


def broken_trains(bulletin: Bulletin) -> Iterator[BrokenTrain]:
    """Each once, however many incidents it meets. Only days that the timetable really covers have any."""
    network, now_s = bulletin.network, bulletin.now.timestamp()
    if not bulletin.disruptions:
        return
    end = max(each.told_for for each in bulletin.disruptions) + TRAINS_AHEAD
    patterns = {trips: _pattern(trips, network) for trips in network.trips}
    damage = [
        (each, damage_by(each.plan.closures, set(patterns.values()), network))
        for each in bulletin.disruptions
    ]
    days = network.days_between(bulletin.now, end)
    for trips, pattern in patterns.items():
        harms = [(each, found[pattern]) for each, found in damage if pattern in found]
        for day in days if harms else ():
            times = trips.rows[:, 1:] + np.int64(day.origin_s)
            due = (
                day.running[day.day][trips.rows[:, 0]]
                & (times[:, -1] >= now_s)
                & (times[:, 0] < end.timestamp())
            )
            for train in np.flatnonzero(due).tolist():
                own = times[train].tolist()
                if (parts := _parts(own, harms)) != [list(range(len(own)))]:
                    trip_id, start_s = trips.listing.trip_ids[train], int(trips.rows[train, 1])
                    yield BrokenTrain(trips.listing, trip_id, day.day, start_s, own, parts)


def _pattern(trips: ListedTrips, network: Network) -> Pattern:
    listing = trips.listing
    stations = tuple(network.station_of[stop_id] for stop_id in listing.stop_ids)
    return Pattern(listing.route_id, listing.direction_id, stations, (), 0)


def _parts(times: Sequence[int], harms: Sequence[tuple[Disruption, Damage]]) -> list[list[int]]:
    """A train that was through before a closure began, or comes after its end, is not harmed by it."""
    parts: list[list[int]] = [[]]
    for call, time in enumerate(times):
        in_force = [(each, harm) for each, harm in harms if time > each.since.timestamp()]
        if call and any(harm.cuts[call - 1] and _lasts(each, times[call - 1]) for each, harm in in_force):
            parts.append([])
        if not any(harm.skipped[call] and _lasts(each, time) for each, harm in in_force):
            parts[-1].append(call)
    own, *beyond = parts
    return [own if len(own) > 1 else [], *(part for part in beyond if len(part) > 1)]


def _lasts(disruption: Disruption, time: int) -> bool:
    return disruption.until is None or time < disruption.until.timestamp()
