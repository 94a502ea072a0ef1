"""One seeded playing-out of a service."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from random import Random

import simpy

from busbridge.errors import InputError
from busbridge.simulation.buses import Route, World
from busbridge.simulation.kerb import Kerb, Visit
from busbridge.simulation.riders import Riders, Tally
from busbridge.simulation.scenario import Conditions, Service, Start, Window
from busbridge.solver.problem.model import Problem

RUN_ON_MIN = 60
"""Riders keep coming after the window, so that the last ones counted do not find empty buses."""
MAX_RIDERS = 5_000_000
"""In one replication. Each is held in memory."""
_STEP_MIN = 10


@dataclass(frozen=True)
class Trace:
    window: Window
    riders: Tally
    visits: Mapping[str, list[Visit]]
    departures_min: Mapping[str, list[list[float]]]
    """By line and call."""


def window_of(problem: Problem, service: Service, conditions: Conditions) -> Window:
    if service.starts is None:
        return Window(conditions.warm_up_min, conditions.warm_up_min + conditions.measure_min)
    return Window(0, problem.horizon_min)


def replicate(problem: Problem, service: Service, conditions: Conditions, number: int) -> Trace:
    """The same seed and number bring the same riders, whatever the service."""
    arrivals, choices, traffic = (Random(f"{conditions.seed}/{number}/{stream}") for stream in range(3))
    window = window_of(problem, service, conditions)
    _check_size(problem, window)
    starts = service.starts if service.starts is not None else tuple(_on_the_road(problem, service, traffic))
    clock = simpy.Environment(min([0, *(start.at_min for start in starts)]))
    kerbs = {stop.id: Kerb(clock, stop, problem.dwell_cv, traffic) for stop in problem.stations}
    riders = Riders(problem, service.solution.legs, conditions.first_bus, choices)
    world = World(problem, conditions, clock, kerbs, riders, traffic)
    routes = {line.id: Route(world, line) for line in service.solution.lines}
    if unserved := routes.keys() - {start.line_id for start in starts}:
        raise ValueError(f"no bus works {', '.join(sorted(unserved))}")
    for start in starts:
        clock.process(routes[start.line_id].circulate(start))
    for stop in problem.stations:
        if stop.calls_taken:
            clock.process(kerbs[stop.id].other_buses(stop.calls_taken / problem.horizon_min))
    for origin, destination, at_min in _trips(problem, window.end_min + RUN_ON_MIN, arrivals):
        riders.set_out(origin, destination, at_min, window.holds(at_min))
    while clock.now < window.end_min + RUN_ON_MIN or riders.tally.arrived < riders.tally.set_out:
        clock.run(clock.now + _STEP_MIN)
    visits = {stop: kerb.visits for stop, kerb in kerbs.items()}
    return Trace(window, riders.tally, visits, {name: route.departures_min for name, route in routes.items()})


def _check_size(problem: Problem, window: Window) -> None:
    per_min = sum(sum(row.values()) for row in problem.demand.values()) / problem.horizon_min
    riders = per_min * (window.end_min + RUN_ON_MIN)
    if riders > MAX_RIDERS:
        raise InputError(problem.name, f"{riders:,.0f} riders are too many to simulate one by one")


def _on_the_road(problem: Problem, service: Service, random: Random) -> Iterator[Start]:
    """Every bus is out before the first rider comes. The lines' timetables are not coordinated."""
    for line in service.solution.lines:
        lead_min = (line.packets + random.random()) * problem.horizon_min / line.runs
        yield from [Start(line.id, 0, -lead_min, problem.packet_capacity)] * line.packets


def _trips(problem: Problem, until_min: float, random: Random) -> Iterator[tuple[str, str, float]]:
    """A Poisson stream for each pair of stations."""
    for origin, row in problem.demand.items():
        for destination, riders in row.items():
            at_min = 0.0
            while riders and origin != destination:
                at_min += random.expovariate(riders / problem.horizon_min)
                if at_min >= until_min:
                    break
                yield origin, destination, at_min
