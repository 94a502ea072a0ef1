"""One incident within a round: its problem at any fleet size, and the solves tried so far."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.plan.model import Plan
from busbridge.planning.design.budget import Budget, Cancelled
from busbridge.planning.design.sizing import already_running, in_packets, sharing_kerbs
from busbridge.settings.planning import FleetSettings
from busbridge.situation.model import Situation
from busbridge.solver.pricing import price
from busbridge.solver.problem.model import Problem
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


def packets_of(solution: Solution) -> int:
    return sum(line.packets for line in solution.lines)


@dataclass(frozen=True)
class Attempt:
    problem: Problem
    result: Result
    packet_size: int

    @property
    def buses(self) -> int:
        return packets_of(self.result.best) * self.packet_size

    @property
    def cost(self) -> float:
        return self.result.best.cost.total


class Job:
    def __init__(
        self, incident: Incident, situation: Situation, previous: Plan | None, settings: FleetSettings
    ) -> None:
        self.incident = incident
        self.situation = situation
        self.starts_at = situation.starts_at.astimezone(UTC)
        self.previous = previous
        """The plan whose buses it costs something to move."""
        self.packet_size = settings.packet_size if isinstance(settings.packet_size, int) else 1
        if settings.packet_size == "auto" and previous and previous.buses:
            self.packet_size = previous.packet_size
        self.bus_capacity = float(settings.capacity)
        self.kerbs_taken: Mapping[str, float] = {}
        self.tried: list[Attempt] = []
        self._move_penalty = settings.move_penalty

    @property
    def id(self) -> str:
        return self.incident.id

    @property
    def base(self) -> Problem:
        assert self.situation.problem is not None
        return self.situation.problem

    @cached_property
    def stake(self) -> float:
        """What each minute without buses costs its riders: a first measure of its size."""
        with blaming(self.id):
            return price(self.base, {}).cost.total / self.base.horizon_min

    @property
    def claim(self) -> float:
        """On the budget. It grows slowly with the stake, as even a small problem takes time to search."""
        return math.sqrt(self.stake) + 1

    @property
    def cost_without_buses(self) -> float:
        """Taking the present ones away included."""
        moves = self._move_penalty * self.previous.buses if self.previous else 0
        return self.stake * self.base.horizon_min + moves

    def problem(self, buses: int) -> Problem:
        size = self.packet_size
        problem = sharing_kerbs(in_packets(self.base, size), self.kerbs_taken)
        if self.previous and self.previous.packet_size == size:
            packets = {line.id: line.packets for line in self.previous.lines}
            problem = already_running(problem, packets, self._move_penalty * size)
        return problem.model_copy(
            update={"packets": buses // size, "packet_capacity": self.bus_capacity * size}
        )

    def attempt(self, buses: int, budget: Budget, share: float, *, prove: bool = False) -> Attempt:
        with blaming(self.id):
            problem = self.problem(buses)
            result = budget.solve(problem, share, start=self._start(buses), prove=prove)
        self.tried.append(Attempt(problem, result, self.packet_size))
        return self.tried[-1]

    def _start(self, buses: int) -> dict[str, int] | None:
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
