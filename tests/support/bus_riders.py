"""What cancellations do to a route's riders, counted pair of stops by pair of stops."""

from collections import defaultdict
from itertools import combinations, pairwise


def _key(run):
    return run.trip.id, run.day, run.start_time


def _cut_at(loans):
    return {(t.trip_id, t.service_date, t.start_time): t.call for loan in loans for t in loan.cancelled}


def _routes(loans):
    return {trip.route_id for loan in loans for trip in loan.cancelled}


def longest_new_gap_min(workings, loans):
    """At any stop. Infinite if a first or last bus is lost."""
    cut_at, passing, longest = _cut_at(loans), defaultdict(list), 0
    for run in (run for route in _routes(loans) for run in workings.of_route[route]):
        for call, hop in enumerate(pairwise(workings.buses.listing.patterns[run.trip.pattern])):
            lost = call >= cut_at.get(_key(run), float("inf"))
            passing[run.trip.route_id, hop].append((run.time_s(call) / 60, lost))
    for buses in passing.values():
        running = [at for at, lost in buses if not lost]
        for at in (at for at, lost in buses if lost):
            before = max((t for t in running if t <= at), default=float("-inf"))
            longest = max(longest, min((t for t in running if t > at), default=float("inf")) - before)
    return longest


def added_waiting_min(workings, loans, boardings):
    """Each run's riders come evenly since the bus before, and wait for the next that goes their way."""
    cut_at, rides, waited = _cut_at(loans), defaultdict(list), 0
    for run in (run for route in _routes(loans) for run in workings.of_route[route]):
        stops = workings.buses.listing.patterns[run.trip.pattern]
        pairs = list(combinations(range(len(stops)), 2))
        for a, b in pairs:
            lost = b > cut_at.get(_key(run), len(stops))
            ride = run.time_s(a) / 60, lost, boardings(run) / len(pairs)
            rides[run.trip.route_id, stops[a], stops[b]].append(ride)
    for buses in rides.values():
        for at, _, riders in (bus for bus in buses if bus[1]):
            waited += riders * (min(t for t, lost, _ in buses if t >= at and not lost) - at)
    return waited
