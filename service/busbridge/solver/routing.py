"""Routes the riders by column generation, starting from the legs and the basis of a similar flow."""

import numpy as np

from busbridge.solver.allowance import Allowance
from busbridge.solver.arrays import Floats, Ints
from busbridge.solver.flow import Design, Flow, Offer
from busbridge.solver.flow_programme import FlowProgramme
from busbridge.solver.instance import Instance
from busbridge.solver.prices import Journeys, Prices, cheapest_journeys
from busbridge.solver.programme import NOWHERE
from busbridge.solver.service import Service

EXACT = 1e-8
"""The share of the riders' time by which a routing may miss the best and still be called the best."""
NEAR_MIN = 1.0
"""An unused leg stays on offer while it is no more than this dearer than the cheapest."""
NEAR_CORNERS = np.arange(-2, 3)
MAX_ROUNDS = 200
FRUGAL_ROUNDS = 8
"""After these rounds nothing is withdrawn from the offer, so that the rounds cannot go in circles."""


class Router:
    def __init__(self, instance: Instance, allowance: Allowance | None = None) -> None:
        self.instance = instance
        self.allowance = allowance or Allowance()

    def route(self, lines: Ints, runs: Ints, like: Flow | None = None, *, worth: float = np.inf) -> Design:
        """These runs with the best flow, or with a rough one once they are seen to cost `worth` or more."""
        instance, lines, runs = self.instance, lines[runs > 0], runs[runs > 0]
        bus_cost = instance.bus_cost(lines, runs)
        service, fixed_runs = self._service(lines, like), runs.astype(float)
        journeys = self._journeys(service, fixed_runs, like)
        for round_ in range(MAX_ROUNDS):
            flow = self._programme(service, fixed_runs, journeys, like, round_ >= FRUGAL_ROUNDS).solve(like)
            like, journeys = flow, self._journeys(service, fixed_runs, flow)
            if journeys.least_min >= min(flow.minutes * (1 - EXACT) - EXACT, worth - bus_cost):
                break
        return Design(lines, runs, flow, bus_cost + flow.minutes)

    def adjust(self, lines: Ints, runs: Floats, like: Flow | None) -> Flow:
        """One round in which the runs move too, and may end up fractional."""
        service = self._service(lines, like)
        journeys = self._journeys(service, runs, like)
        programme = self._programme(service, runs, journeys, like, keep_all=False)
        programme.free_runs(self._likely_waiting_min(service, runs, like))
        return programme.solve(like)

    def _likely_waiting_min(self, service: Service, runs: Floats, like: Flow | None) -> Floats:
        """By line. A line that is new is taken to fill half its places each way."""
        waiting_min = np.full(len(runs), self.instance.lone_wait_min * self.instance.capacity)
        if like:
            before = _renumbered(service.lines, like.service.lines)
            waiting_min[before != NOWHERE] = like.line_waiting_min()[before[before != NOWHERE]]
        return waiting_min

    def _service(self, lines: Ints, like: Flow | None) -> Service:
        if like is not None and np.array_equal(like.service.lines, lines):
            return like.service
        return Service.of(self.instance, lines)

    def _journeys(self, service: Service, runs: Floats, like: Flow | None) -> Journeys:
        prices = like.prices if like else Prices.free(self.instance)
        return cheapest_journeys(self.instance, service, runs, prices)

    def _programme(
        self, service: Service, runs: Floats, journeys: Journeys, like: Flow | None, keep_all: bool
    ) -> FlowProgramme:
        self.allowance.spend()
        legs = self._legs(service, journeys, like, keep_all)
        loads = self._loads(service, journeys, like, keep_all)
        return FlowProgramme(self.instance, service, runs, Offer(*legs, *loads))

    def _legs(
        self, service: Service, journeys: Journeys, like: Flow | None, keep_all: bool
    ) -> tuple[Ints, Ints]:
        count, goals = self.instance.stations, self.instance.goals
        first_hop = journeys.first_hop[:, goals]
        legs = (first_hop * count + goals)[first_hop != NOWHERE]
        if like:
            hop = _renumbered(like.service.hop_key, service.hop_key)[like.offer.hop]
            goal, used = like.offer.goal[hop != NOWHERE], like.riders[hop != NOWHERE] > 0
            hop = hop[hop != NOWHERE]
            via_min = journeys.hop_min[hop] + journeys.journey_min[service.end[hop], goal]
            near = via_min <= journeys.journey_min[service.start[hop], goal] + NEAR_MIN
            legs = np.append(legs, (hop * count + goal)[used | near | keep_all])
        return np.divmod(_distinct(legs), count)

    def _loads(
        self, service: Service, journeys: Journeys, like: Flow | None, keep_all: bool
    ) -> tuple[Ints, Ints]:
        corners = len(self.instance.curve.load)
        offered = np.zeros((len(service.calls) + 1, corners), bool)
        near = np.clip(journeys.corner[:, None] + NEAR_CORNERS, 0, corners - 1)
        np.put_along_axis(offered[:-1], near, True, axis=1)
        known = np.zeros(len(offered), bool)
        if like:
            call = _renumbered(like.service.calls, service.calls)[like.offer.call]
            kept = (like.room > 0) | keep_all
            offered[call[kept], like.offer.corner[kept]] = True
            known[call] = True
        offered[~known, ::4] = True
        offered[:, 0] = True
        call, corner = np.nonzero(offered[:-1])
        return call, corner


def _renumbered(old_keys: Ints, rising_keys: Ints) -> Ints:
    """Where each old key now stands, or NOWHERE."""
    at = np.searchsorted(rising_keys, old_keys)
    return np.where(np.append(rising_keys, -1)[at] == old_keys, at, NOWHERE)


def _distinct(values: Ints) -> Ints:
    rising = np.sort(values)
    return rising[np.diff(rising, prepend=-1) > 0]
