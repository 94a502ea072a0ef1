"""Halifax's vehicles matched to its trips and blocks, and the time and memory that loading buses takes.

python -m tests.benchmarks.bus_matching

Its blocks are then hidden, to compare the inferred chains with them.
"""

import resource
import time
from dataclasses import replace
from itertools import pairwise

import numpy as np

from busbridge.alerts.decoding.vehicles import decode_vehicles
from busbridge.dispatch.borrowing.sightings import sightings
from busbridge.railway.buses.day import BusDays
from busbridge.railway.buses.load import load_buses
from busbridge.settings.timetable import TimetableSettings
from tests.support.shared import SHARED

HALIFAX = SHARED / "data/vehicles/halifax"


def loaded(folder, at):
    began = time.process_time()
    buses = load_buses(folder / "gtfs.zip", TimetableSettings(cache=False))
    workings = BusDays(buses).around(at)
    seconds = time.process_time() - began
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{folder.name}: {len(buses.times_s):,} calls, {seconds:.1f} s of CPU, {peak_mb:.0f} MB")
    return workings


def without_trip_ids(workings, vehicles):
    """The same reports, with each trip named by its route, direction and start."""
    for each in vehicles:
        for run in workings.of_trip.get(each.trip_id, ())[:1]:
            yield each._replace(trip_id=None, direction_id=run.trip.direction_id, start_time=run.start_time)


def matching(workings, snapshot):
    at_s, found = snapshot.timestamp.timestamp(), sightings(workings, snapshot.vehicles, snapshot.timestamp)
    seen = [each for own in found.seen.values() for each in own]
    named = [v for v in snapshot.vehicles if v.trip_id in workings.of_trip]
    print(f"{len(snapshot.vehicles)} vehicles, {len(named)} on a bus trip of the day, {len(seen)} matched")
    stale = sum(at_s - v.at.timestamp() > 300 for v in named)
    print(f"  not matched: {stale} old, {len(named) - len(seen) - stale} off the route or its times")
    unnamed = sightings(workings, without_trip_ids(workings, named), snapshot.timestamp)
    print(f"  by route, direction and start alone: {sum(map(len, unnamed.seen.values()))} matched")
    doubled = sum(len(own) > 1 for own in found.seen.values())
    print(f"  {len(found.seen)} blocks, {doubled} with two vehicles; {len(found.unseen)} more with no report")
    low, middle, high = np.percentile([each.late_s / 60 for each in seen], [10, 50, 90])
    print(f"  minutes late: median {middle:.1f}, 10% to 90% {low:.1f} to {high:.1f}")
    same = sum(b.position(at_s) == b.runs.index(own[0].run) for b, own in found.seen.items())
    print(f"  the timetable alone has {same} of {len(found.seen)} blocks on the trip that is reported")


def chains(workings, at):
    listing = workings.buses.listing
    bare = replace(listing, trips=[trip._replace(block_id="") for trip in listing.trips])
    guessed = BusDays(replace(workings.buses, listing=bare)).around(at)
    real, inferred = (
        {a.trip.id: b for x in w.blocks for a, b in pairwise(x.runs)} for w in (workings, guessed)
    )
    right = {id_ for id_, run in inferred.items() if id_ in real and real[id_].trip.id == run.trip.id}
    on_route = {
        id_ for id_, run in real.items() if run.trip.route_id == workings.of_trip[id_][0].trip.route_id
    }
    at_work = [sum(block.at_work(at.timestamp()) for block in w.blocks) for w in (guessed, workings)]
    print(f"without blocks: {at_work[0]} buses at work for {at_work[1]}")
    print(f"  next trip right for {len(right) / len(real):.0%} of {len(real):,}")
    print(f"  and for {len(right) / len(on_route):.0%} of the {len(on_route):,} whose bus stays on its route")


def main():
    snapshot = decode_vehicles((HALIFAX / "vehicles.pb").read_bytes(), "Halifax")
    at = snapshot.timestamp
    loaded(SHARED / "data/cities/mexico-city", at.replace(year=2019))
    workings = loaded(HALIFAX, at)
    matching(workings, snapshot)
    chains(workings, at)


if __name__ == "__main__":
    main()
