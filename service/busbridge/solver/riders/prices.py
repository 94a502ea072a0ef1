"""Crowding has a price at the margin, and this finds the journeys that are cheapest at such prices."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.programme import NOWHERE
from busbridge.solver.riders.network import ServiceNetwork

TIE_MIN = 1e-8
"""Added to each hop, so that no cheapest journey goes round a circle of hops that take no time."""


@dataclass(frozen=True)
class Prices:
    """These are the prices, in passenger minutes, of one more of each thing that is limited."""

    place: Floats
    """A place on the bus as it leaves a call, by the instance's number for the call."""
    crowd: Floats
    """A minute's waiting at a station, beyond the minute itself."""
    kerb: Floats
    """A call at a station. It is below zero where the least service asks for more calls than pay."""
    packet: float

    @classmethod
    def free(cls, instance: Instance) -> "Prices":
        stations = np.zeros(instance.stations)
        return cls(np.zeros(len(instance.calls.line)), stations, stations, 0.0)


@dataclass(frozen=True)
class Journeys:
    """These are the cheapest journeys at some prices."""

    hop_min: Floats
    """Each hop's time with waiting and prices."""
    journey_min: Floats
    """By start and destination."""
    first_hop: Ints
    """By start and destination; NOWHERE to go straight there off the bus."""
    corner: Ints
    """The load at which to board, by call."""
    least_min: float
    """No routing of the riders takes fewer minutes."""


def cheapest_journeys(instance: Instance, service: ServiceNetwork, runs: Floats, prices: Prices) -> Journeys:
    call_runs = runs[service.call_line]
    place = prices.place[service.calls]
    wait_min = instance.lone_wait_min / call_runs * (1 + prices.crowd[service.call_stop])
    boarding, corner = instance.curve.boarding_price(wait_min, place)
    aboard = np.cumsum(place)
    # The padding is what NOWHERE picks out, for hops off the bus.
    hop_min = (
        service.hop_min + np.append(boarding - aboard, 0)[service.board] + np.append(aboard, 0)[service.last]
    )
    journey_min, first_hop = _shortest(instance, service, hop_min)
    rent = instance.capacity * place @ call_runs + prices.crowd @ instance.crowd_limit_min
    return Journeys(
        hop_min, journey_min, first_hop, corner, float((instance.demand * journey_min).sum() - rent)
    )


def shortest_min(step_min: Floats) -> Floats:
    """Floyd-Warshall."""
    reach_min = step_min.copy()
    np.fill_diagonal(reach_min, 0)
    for via in range(len(reach_min)):
        np.minimum(reach_min, reach_min[:, via, None] + reach_min[via], out=reach_min)
    return reach_min


def _shortest(instance: Instance, service: ServiceNetwork, hop_min: Floats) -> tuple[Floats, Ints]:
    """Any number of hops, then at most one last leg off the bus between any two stations."""
    count = instance.stations
    dearest_first = np.argsort(-hop_min)
    best_hop = np.full((count, count), NOWHERE)
    best_hop[service.start[dearest_first], service.end[dearest_first]] = dearest_first
    step_min = np.append(hop_min + TIE_MIN, np.inf)[best_hop]
    journey_min = (shortest_min(step_min)[:, :, None] + instance.off_bus_min).min(axis=1)
    onward_min = step_min[:, :, None] + journey_min
    first_hop = np.take_along_axis(best_hop, onward_min.argmin(axis=1), axis=1)
    return journey_min, np.where(journey_min < instance.off_bus_min - 1e-9, first_hop, NOWHERE)
