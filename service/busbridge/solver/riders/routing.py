"""Routes the riders by column generation, starting from the legs and the basis of a similar flow."""

from collections.abc import Iterator

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.basis import NO_BASIS
from busbridge.solver.programmes.programme import NOWHERE
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.columns import next_offer, renumbered
from busbridge.solver.riders.flow import ColumnSet, Design, Flow
from busbridge.solver.riders.flow_programme import FlowProgramme, FreeRunsProgramme
from busbridge.solver.riders.network import ServiceNetwork
from busbridge.solver.riders.prices import Journeys, Prices, cheapest_journeys

EXACT = 1e-8
"""The share of the riders' time by which a routing may miss the best and still be called the best."""
NOISE = 1e-13
"""The LP counts down from everybody's time off the bus, so it can be out by this share of that."""
MAX_ROUNDS = 60
FRUGAL_ROUNDS = 8
"""After these rounds nothing is withdrawn from the offer, so that the rounds cannot go in circles."""


def without_buses(instance: Instance) -> Design:
    """Everybody goes straight to their destination off the bus. It needs no back end."""
    none, nothing = np.zeros(0, int), np.zeros(0)
    minutes = float((instance.demand * instance.off_bus_min).sum())
    offer = ColumnSet(none, none, np.zeros(0, bool), none, none)
    service, prices = ServiceNetwork.of(instance, none), Prices.free(instance)
    flow = Flow(service, offer, nothing, nothing, nothing, nothing, minutes, prices, NO_BASIS, (0, 0))
    return Design(
        none, none, flow, instance.bus_cost(none, none) + minutes, settled=not instance.linked.any()
    )


class Router:
    """A router routes the riders of one instance, until its stopping rule is met."""

    def __init__(self, instance: Instance, stopping: StoppingRule | None = None) -> None:
        self.instance = instance
        self.stopping = stopping or StoppingRule()

    def route(self, lines: Ints, runs: Ints, like: Flow | None = None, *, worth: float = np.inf) -> Design:
        """These runs with the best flow, or with a rough one once they are seen to cost `worth` or more."""
        *_, design = self.rounds(lines, runs, like, worth)
        return design

    def rounds(self, lines: Ints, runs: Ints, like: Flow | None, worth: float = np.inf) -> Iterator[Design]:
        """These runs with ever better flows."""
        instance, lines, runs = self.instance, lines[runs > 0], runs[runs > 0]
        bus_cost = instance.bus_cost(lines, runs)
        service, fixed_runs = self._service(lines, like), runs.astype(float)
        journeys = self._journeys(service, fixed_runs, like)
        noise_min = NOISE * (1 + float((instance.demand * instance.off_bus_min).sum()))
        for round_ in range(MAX_ROUNDS):
            self.stopping.spend()
            offer = next_offer(instance, service, journeys, like, keep_all=round_ >= FRUGAL_ROUNDS)
            like = flow = FlowProgramme(instance, service, fixed_runs, offer).solve(
                like, self.stopping.deadline
            )
            journeys = self._journeys(service, fixed_runs, flow)
            settled = journeys.least_min >= flow.minutes * (1 - EXACT) - noise_min
            yield Design(lines, runs, flow, bus_cost + flow.minutes, settled)
            if settled or bus_cost + journeys.least_min >= worth:
                return

    def adjust(self, lines: Ints, runs: Floats, like: Flow | None) -> Flow:
        """One round in which the runs move too, and may end up fractional."""
        self.stopping.spend()
        service = self._service(lines, like)
        offer = next_offer(self.instance, service, self._journeys(service, runs, like), like)
        programme = FreeRunsProgramme(self.instance, service, runs, offer, self._waiting_min(lines, like))
        return programme.solve(like, self.stopping.deadline)

    def _waiting_min(self, lines: Ints, like: Flow | None) -> Floats:
        """By line. One that is new is taken to fill half its places each way."""
        waiting_min = np.full(len(lines), self.instance.lone_wait_min * self.instance.capacity)
        if like:
            before = renumbered(lines, like.service.lines)
            waiting_min[before != NOWHERE] = like.line_waiting_min()[before[before != NOWHERE]]
        return waiting_min

    def _service(self, lines: Ints, like: Flow | None) -> ServiceNetwork:
        if like and np.array_equal(like.service.lines, lines):
            return like.service
        return ServiceNetwork.of(self.instance, lines)

    def _journeys(self, service: ServiceNetwork, runs: Floats, like: Flow | None) -> Journeys:
        prices = like.prices if like else Prices.free(self.instance)
        return cheapest_journeys(self.instance, service, runs, prices)
