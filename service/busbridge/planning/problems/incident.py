"""This module holds one incident's problem, and the error that leaves an incident out of a round."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.steering import Steering
from busbridge.planning.budget import Cancelled
from busbridge.planning.problems.timeline import Timeline
from busbridge.situation.buses.naming import facing
from busbridge.situation.model import Situation
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import StartingRiders


@dataclass(frozen=True, eq=False)
class IncidentProblem:
    """This is all that is known of one incident before it is given any buses."""

    reported: Incident
    """As the alerts have it."""
    situation: Situation
    """Its stations, riders and candidate lines, under the dispatcher's choices."""
    timeline: Timeline
    published: Plan | None
    """Its plan as the round began."""
    steering: Steering
    clashes: tuple[str, ...]
    """Why the dispatcher's choices cannot all hold."""
    road_factor: float
    """Drive times over the usual ones, as the buses' positions have shown."""
    starting_riders: StartingRiders = field(default_factory=StartingRiders)

    @property
    def id(self) -> str:
        return self.reported.id

    @property
    def solvable(self) -> bool:
        """Whether there is anything for buses to do. If not, the situation says why."""
        return self.situation.problem is not None

    @property
    def problem(self) -> Problem:
        """The steady-state problem of a solvable incident, with no fleet yet."""
        assert self.situation.problem is not None
        return self.situation.problem

    @property
    def starts_at(self) -> datetime:
        return self.situation.starts_at.astimezone(UTC)

    @property
    def after_last_train(self) -> bool:
        """Whether no more riders will come."""
        return bool(profile := self.situation.demand_profile) and not any(profile)

    @property
    def previous(self) -> Plan | None:
        """The published plan if it was final, so that its lines cost something to leave."""
        return self.published if self.published and not self.published.provisional else None

    @property
    def calls_now(self) -> bool:
        """Whether a dispatcher has just called the buses that were held back. Later plans may hold others."""
        return self.steering.call_now_at not in (None, self.published and self.published.steering.call_now_at)

    @cached_property
    def stops_of(self) -> dict[str, tuple[str, ...]]:
        """The stops of each candidate line, by its id."""
        return {line.id: line.stops for line in self.problem.lines}

    @cached_property
    def stake(self) -> float:
        """The minutes that its riders lose for each minute without buses: a first measure of its size."""
        problem, lost_min = self.problem, 0.0
        for start, row in problem.demand.items():
            ways = [each.get(start, {}) for each in (problem.walk_min, problem.rail_min, problem.give_up_min)]
            for end, riders in row.items():
                best_min = min(way.get(end, math.inf) for way in ways)
                lost_min += riders * max(best_min - problem.drive_min[start][end], 0)
        return lost_min / problem.horizon_min

    @cached_property
    def rooms_wanted(self) -> dict[tuple[str, str], dict[str, float]]:
        """By kind and route, then by room: the riders an hour who go round by it, or could travel in it."""
        if not (problem := self.situation.problem or self.situation.unsolved):
            return {}
        riders: dict[str, dict[tuple[str, str], float]] = defaultdict(dict)
        for way in problem.ways:
            for room_id in way.rooms:
                riders[room_id][way.start, way.end] = problem.demand.get(way.start, {}).get(way.end, 0)
        wanted: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for room in problem.rooms:
            per_hour = sum(riders[room.id].values()) / (problem.horizon_min / 60)
            wanted[room.kind, room.route_id][room.id] = room.diverted_per_hour + per_hour
        return dict(wanted)

    def successor(self, line: PlanLine) -> str | None:
        """The id of the candidate that carries on a running line, once stations are barred or open again."""
        barred = set(self.steering.barred_stations)
        reopened = set(self.published.steering.barred_stations) - barred if self.published else set()
        wanted = facing(tuple(stop for stop in line.stops if stop not in barred))
        if line.standard and reopened:
            for each in (each for each in self.problem.lines if each.standard):
                if facing(tuple(stop for stop in each.stops if stop not in reopened)) == wanted:
                    return each.id
        return next((line_id for line_id, stops in self.stops_of.items() if facing(stops) == wanted), None)


class IncidentFailed(Exception):
    """Something went wrong with one incident; the others can still be planned."""

    def __init__(self, incident_id: str, cause: Exception) -> None:
        super().__init__(f"{type(cause).__name__}: {cause}")
        self.incident_id = incident_id


@contextmanager
def blaming(incident_id: str) -> Iterator[None]:
    """Turns any error within it into a failure of this incident alone."""
    try:
        yield
    except (Cancelled, IncidentFailed):
        raise
    except Exception as error:
        raise IncidentFailed(incident_id, error) from error
