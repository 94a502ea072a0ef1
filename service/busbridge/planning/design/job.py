"""One incident within a round: its problem at any fleet size, and the solves tried so far."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.planning.design.budget import Budget, Cancelled
from busbridge.planning.design.course import Course
from busbridge.planning.design.sizing import already_running, in_packets, sharing_kerbs
from busbridge.settings.planning import FleetSettings
from busbridge.situation.model import Situation
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import StartingRiders
from busbridge.solver.problem.solution import Result, Solution


class IncidentFailed(Exception):
    """Something went wrong with one incident; the others can still be planned."""

    def __init__(self, incident_id: str, cause: Exception) -> None:
        super().__init__(f"{type(cause).__name__}: {cause}")
        self.incident_id = incident_id


@contextmanager
def blaming(incident_id: str) -> Iterator[None]:
    try:
        yield
    except (Cancelled, IncidentFailed):
        raise
    except Exception as error:
        raise IncidentFailed(incident_id, error) from error


def runs_of(solution: Solution) -> dict[str, int]:
    return {line.id: line.runs for line in solution.lines}


def packets_by_line(solution: Solution) -> dict[str, int]:
    return {line.id: line.packets for line in solution.lines}


def packets_of(solution: Solution) -> int:
    return sum(line.packets for line in solution.lines)


@dataclass(frozen=True)
class Attempt:
    problem: Problem
    result: Result
    packet_size: int
    compared: bool = True
    """There was time to find the all-stops plan, which is `result.standard`."""

    @property
    def buses(self) -> int:
        return packets_of(self.result.best) * self.packet_size

    @property
    def cost(self) -> float:
        return self.result.best.cost.total


class Job:
    def __init__(
        self,
        incident: Incident,
        situation: Situation,
        course: Course,
        published: Plan | None,
        steering: Steering,
        clashes: tuple[str, ...],
        settings: FleetSettings,
    ) -> None:
        self.incident, self.situation, self.course = incident, situation, course
        self.steering, self.clashes = steering, clashes
        self.starts_at = situation.starts_at.astimezone(UTC)
        self.published = published
        """As the round began."""
        self.previous = previous = published if published and not published.provisional else None
        """The same if it was final, so that its lines cost something to leave."""
        self.packet_size = settings.packet_size if isinstance(settings.packet_size, int) else 1
        if settings.packet_size == "auto" and previous and previous.buses:
            self.packet_size = previous.packet_size
        self.bus_capacity = float(settings.capacity)
        self.kerbs_taken: Mapping[str, float] = {}
        self.starting_riders: StartingRiders | None = None
        """Worked out when orders are first sought."""
        self.tried: list[Attempt] = []
        self.move_penalty = settings.move_penalty

    @property
    def id(self) -> str:
        return self.incident.id

    @property
    def base(self) -> Problem:
        assert self.situation.problem is not None
        return self.situation.problem

    @property
    def calls_now(self) -> bool:
        """A dispatcher has just called the buses that were held back. Later plans may hold others."""
        return self.steering.call_now_at not in (None, self.published and self.published.steering.call_now_at)

    @cached_property
    def stops_of(self) -> dict[str, tuple[str, ...]]:
        return {line.id: line.stops for line in self.base.lines}

    @property
    def design(self) -> dict[str, int]:
        """Packets by line: the latest design's, or else those on the road."""
        if tried := [each for each in self.tried if each.packet_size == self.packet_size]:
            return packets_by_line(tried[-1].result.best)
        running = self.published.lines if self.published else ()
        return {line.id: line.packets for line in running if line.id in self.stops_of}

    @cached_property
    def stake(self) -> float:
        """The minutes that its riders lose for each minute without buses: a first measure of its size."""
        base, lost_min = self.base, 0.0
        for start, row in base.demand.items():
            ways = [table.get(start, {}) for table in (base.walk_min, base.rail_min, base.give_up_min)]
            for end, riders in row.items():
                lost_min += riders * max(
                    min(way.get(end, math.inf) for way in ways) - base.drive_min[start][end], 0
                )
        return lost_min / base.horizon_min

    @property
    def claim(self) -> float:
        """On the budget. It grows slowly with the stake, as even a small problem takes time to search."""
        return math.sqrt(self.stake) + 1

    def problem(self, buses: int) -> Problem:
        size, most = self.packet_size, self.steering.max_buses
        buses = buses if most is None else min(buses, most)
        problem = sharing_kerbs(in_packets(self.base, size), self.kerbs_taken)
        if self.previous and self.previous.packet_size == size:
            packets = {line.id: line.packets for line in self.previous.lines}
            problem = already_running(problem, packets, self.move_penalty * size)
        return problem.model_copy(
            update={"packets": buses // size, "packet_capacity": self.bus_capacity * size}
        )

    def attempt(self, buses: int, budget: Budget, share: float) -> Attempt:
        with blaming(self.id):
            problem = self.problem(buses)
            result = budget.solve(problem, share, start=self.start_runs(buses), punctual=True)
        self.tried.append(Attempt(problem, result, self.packet_size))
        return self.tried[-1]

    def start_runs(self, buses: int) -> dict[str, int] | None:
        """The cheapest runs tried that fit; else the nearest above; else what is on the road."""
        tried = [a for a in self.tried if a.packet_size == self.packet_size and a.buses]
        if fitting := [attempt for attempt in tried if attempt.buses <= buses]:
            return runs_of(min(fitting, key=lambda attempt: attempt.cost).result.best)
        if tried:
            return runs_of(min(tried, key=lambda attempt: attempt.buses).result.best)
        if not self.previous or not self.previous.lines:
            return None
        known, horizon_min = {line.id for line in self.base.lines}, self.base.horizon_min
        running = (line for line in self.previous.lines if line.id in known)
        return {line.id: int(horizon_min / line.headway_min + 1e-6) for line in running}
