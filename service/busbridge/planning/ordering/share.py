"""This module holds an incident's share of buses, kerbs and room, and fits its problem to that share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from busbridge.planning.budget import Budget
from busbridge.planning.ordering.steady_state import SteadyState, packets_by_line, runs_of
from busbridge.planning.problems.incident import IncidentProblem, blaming
from busbridge.settings.planning import FleetSettings
from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Problem, Stop
from busbridge.solver.problem.ways import SpareRoom


@dataclass(frozen=True, eq=False)
class IncidentShare:
    """This is what one incident may use: its buses, and what others leave of the kerbs and other routes."""

    incident: IncidentProblem
    buses: int
    packet_size: int
    bus_capacity: float
    move_penalty: float
    """The cost of changing one bus's order."""
    kerbs_taken: Mapping[str, float] = field(default_factory=dict)
    """By station, the part of its kerb and of its waiting room that other incidents have."""
    room_taken: Mapping[str, float] = field(default_factory=dict)
    """By the id of a room on a regular bus or train, the places an hour that other incidents have."""
    trials: tuple[SteadyState, ...] = ()
    """The short solves that were made to size the share. Later searches start from them."""

    @classmethod
    def of(cls, incident: IncidentProblem, buses: int, settings: FleetSettings) -> "IncidentShare":
        """So many of the usual buses, with all else to itself."""
        size, previous = settings.packet_size, incident.previous
        if size == "auto":
            size = previous.packet_size if previous and previous.buses else 1
        return cls(incident, buses, size, float(settings.capacity), settings.move_penalty)

    def problem(self, buses: int) -> Problem:
        """The incident's steady-state problem with so many buses, or as many as the dispatcher allows."""
        problem, previous, size = self.incident.problem, self.incident.previous, self.packet_size
        most, lines = self.incident.steering.max_buses, problem.lines
        costs = {"per_packet": problem.costs.per_packet * size, "per_run": problem.costs.per_run * size}
        if previous and previous.packet_size == size:
            running = {line.id: {"current_packets": line.packets} for line in previous.lines}
            lines = tuple(x.model_copy(update=running[x.id]) if x.id in running else x for x in lines)
            costs["per_move"] = self.move_penalty * size
        return problem.model_copy(
            update={
                "packets": (buses if most is None else min(buses, most)) // size,
                "packet_capacity": self.bus_capacity * size,
                "stations": tuple(self._kerb(problem, stop) for stop in problem.stations),
                "lines": lines,
                "rooms": tuple(map(self._room, problem.rooms)),
                "costs": problem.costs.model_copy(update=costs),
            }
        )

    def with_trial(self, buses: int, budget: Budget, part: float) -> "IncidentShare":
        """After one more short solve, for so many buses and in this part of the budget."""
        with blaming(self.incident.id):
            problem = self.problem(buses)
            result = budget.solve(problem, part, start=self.start_runs(buses), punctual=True)
        return replace(self, trials=(*self.trials, SteadyState(problem, result, self.packet_size)))

    @property
    def design(self) -> dict[str, int]:
        """Packets by line: the latest trial's, or else those on the road."""
        if trials := [each for each in self.trials if each.packet_size == self.packet_size]:
            return packets_by_line(trials[-1].result.best)
        running = self.incident.published.lines if self.incident.published else ()
        return {line.id: line.packets for line in running if line.id in self.incident.stops_of}

    def start_runs(self, buses: int) -> dict[str, int] | None:
        """Runs by line: the cheapest trial's that fits; else the nearest above; else those on the road."""
        trials = [each for each in self.trials if each.packet_size == self.packet_size and each.buses]
        if fitting := [each for each in trials if each.buses <= buses]:
            return runs_of(min(fitting, key=lambda each: each.cost).result.best)
        if trials:
            return runs_of(min(trials, key=lambda each: each.buses).result.best)
        incident = self.incident
        if not (incident.previous and incident.previous.lines):
            return None
        running = (line for line in incident.previous.lines if line.id in incident.stops_of)
        return {line.id: int(incident.problem.horizon_min / line.headway_min + 1e-6) for line in running}

    def _room(self, room: SpareRoom) -> SpareRoom:
        taken = self.room_taken.get(room.id)
        return (
            room.model_copy(update={"per_hour": round(max(room.per_hour - taken, 0), 1)}) if taken else room
        )

    def _kerb(self, problem: Problem, stop: Stop) -> Stop:
        """A packet takes as much kerb as its buses do. One that is longer than the kerb loads in turns."""
        if (size := self.packet_size) > 1:
            for_packets = {
                "berths": max(stop.berths // size, 1),
                "dwell_min": stop.dwell_min * math.ceil(size / stop.berths),
                "entry_space": stop.entry_space / size,
                "exit_space": stop.exit_space / size,
            }
            stop = stop.model_copy(update=for_packets)
        if taken := min(self.kerbs_taken.get(stop.id, 0), 1):
            shared = {
                "calls_taken": math.ceil(taken * call_limit(problem, stop) - 1e-9),
                "max_waiting_passengers": stop.max_waiting_passengers * (1 - taken),
            }
            stop = stop.model_copy(update=shared)
        return stop
