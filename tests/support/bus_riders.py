"""What cancellations do to a route's riders, counted pair of stops by pair of stops."""

from collections import defaultdict
from itertools import combinations, pairwise
from math import inf


def cuts_of(workings, loans):
    """For each cancelled run, the call from which it does not run."""
    trips = (trip for loan in loans for trip in loan.cancelled)
    return {workings.find(trip.trip_id, trip.service_date, trip.start_time): trip.call for trip in trips}


def _calls(workings, run):
    return workings.buses.listing.patterns[run.trip.pattern]


def longest_new_gap_min(workings, loans):
    """At any stop. Infinite if a first or last bus is lost."""
    cuts, passing, longest = cuts_of(workings, loans), defaultdict(list), 0
    for route in {run.trip.route_id for run in cuts}:
        for run in workings.of_route[route]:
            for call, hop in enumerate(pairwise(_calls(workings, run))):
                passing[route, hop].append((run.time_s(call) / 60, call >= cuts.get(run, inf)))
    for buses in passing.values():
        running = [at for at, lost in buses if not lost]
        for at in (at for at, lost in buses if lost):
            before = max((t for t in running if t <= at), default=-inf)
            longest = max(longest, min((t for t in running if t > at), default=inf) - before)
    return longest


class Riders:
    """Each run's riders ride between any two of its stops, and wait for the next bus that goes their way.

    With `every`, only one stop in so many stands for the rest. Nobody waits longer than `most_min`.
    """

    def __init__(self, workings, boardings, every=1, most_min=inf):
        self._workings, self._boardings, self._every, self._most_min = workings, boardings, every, most_min
        self._rides = {}

    def added_waiting_min(self, cuts):
        waited = 0
        for run, cut_at in cuts.items():
            rides, pairs = self._of_route(run.trip.route_id), self._pairs(run)
            for ride, a, _ in (pair for pair in pairs if pair[2] > cut_at):
                later = (
                    at for at, other, to in rides[ride] if at >= run.time_s(a) and to <= cuts.get(other, inf)
                )
                wait_min = min((next(later, inf) - run.time_s(a)) / 60, self._most_min)
                waited += wait_min * self._boardings(run) / len(pairs)
        return waited

    def _pairs(self, run):
        calls = [(n, stop) for n, stop in enumerate(_calls(self._workings, run)) if stop % self._every == 0]
        return [((first, second), a, b) for (a, first), (b, second) in combinations(calls, 2)]

    def _of_route(self, route_id):
        if route_id not in self._rides:
            rides = self._rides[route_id] = defaultdict(list)
            for run in self._workings.of_route[route_id]:
                times_s = run.times_s.tolist()
                for ride, a, b in self._pairs(run):
                    rides[ride].append((times_s[a], run, b))
            for buses in rides.values():
                buses.sort(key=lambda bus: bus[0])
        return self._rides[route_id]
