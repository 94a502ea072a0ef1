"""Each incident's situation, built once in a round, and the incidents that had to be left out of it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import timedelta
from typing import TypeVar

import structlog

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.plan.loans import CancelledTrip
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.planning.design.course import course_of
from busbridge.planning.design.job import IncidentFailed, Job, blaming
from busbridge.planning.design.scene import Scene
from busbridge.planning.design.steered import as_agreed, clashes, steered
from busbridge.planning.incidents import closed_meanwhile
from busbridge.planning.request import Agreed, PlanRequest
from busbridge.solver.problem.model import Problem

Result = TypeVar("Result")


class Situations:
    def __init__(self, scene: Scene, request: PlanRequest, *, hurried: bool = False) -> None:
        """While `hurried`, no situation waits for routes from the street map."""
        self._hurried = hurried
        self._scene = scene
        self._incidents = {incident.id: incident for incident in request.incidents}
        self._steering, self._agreed = request.steering, request.agreed
        self._jobs: dict[str, Job] = {}
        self.failures: dict[str, str] = {}

    def jobs(self, keys: Iterable[str]) -> list[Job]:
        keys = [key for key in keys if key not in self.failures]
        for key in keys:
            if key not in self._jobs:
                with blaming(key):
                    self._jobs[key] = self._job(self._incidents[key])
        return [self._jobs[key] for key in keys]

    def stop_hurrying(self) -> bool:
        """Builds again each situation that went without the street map, and tells whether there was one."""
        self._hurried = False
        rough = [k for k, job in self._jobs.items() if (own := job.situation.streets) and own.hurried]
        self._jobs = {key: job for key, job in self._jobs.items() if key not in rough}
        self.without_failures(lambda: self.jobs(rough))
        return bool(rough)

    def without_failures(self, stages: Callable[[], Result]) -> Result:
        """Repeats the stages without any incident that makes them fail."""
        while True:
            try:
                return stages()
            except IncidentFailed as failure:
                structlog.get_logger().error(
                    "incident_failed", incident_id=failure.incident_id, exc_info=True
                )
                self.failures[failure.incident_id] = str(failure)

    def _job(self, incident: Incident) -> Job:
        scene, previous = self._scene, self._scene.published.get(incident.id)
        others = closed_meanwhile(incident, self._incidents.values(), scene.at)
        steering = self._steering.get(incident.id, Steering())
        course = course_of(
            incident, previous, steering.back_at, scene.at, scene.builder.durations, scene.settings.outage
        )
        agreed = self._agreed.get(incident.id, Agreed())
        running = [*steering.required_lines, *agreed.lines, *_still_running(previous, steering)]
        situation = scene.builder.build(
            incident,
            scene.at,
            others=others,
            running=running,
            barred=steering.barred_stations,
            follow_demand=timedelta(minutes=course.left.endings[-1].after_min),
            past_demand=course.revised_after,
            # A street that is closed to one incident's buses is closed to all.
            closed_streets=[street for each in self._steering.values() for street in each.closed_streets],
            cancelled=_cancelled(scene),
            hurried=self._hurried,
        )
        faults = tuple(clashes(situation.problem, steering, scene.network, scene.available.size))
        if situation.streets and steering.closed_streets:
            faults += situation.streets.faults
        if situation.problem:
            problem = _on_roads(situation.problem, scene.road_factor(incident.id))
            problem = steered(problem, steering, scene.settings.lines)
            situation = replace(situation, problem=as_agreed(problem, agreed.lines, scene.available.size))
        if agreed.buses is not None:
            most = agreed.buses if steering.max_buses is None else min(agreed.buses, steering.max_buses)
            steering = steering.model_copy(update={"max_buses": most})
        return Job(incident, situation, course, previous, steering, faults, scene.settings.fleet)


def _cancelled(scene: Scene) -> list[CancelledTrip]:
    """The regular trips whose buses are lent to any incident, or are not yet back from one."""
    released = (entry for entry in scene.where.account.entries.values() if entry.stood_down_at)
    loans = {loan.bus_id: loan for plan in scene.published.values() for loan in plan.loans}
    loans |= {each.loan.bus_id: each.loan for each in released if each.loan}
    return [trip for loan in loans.values() for trip in loan.cancelled]


def _still_running(plan: Plan | None, steering: Steering) -> list[tuple[str, ...]]:
    """The stops of the plan's lines, less those that are barred."""
    lines = plan.lines if plan else ()
    left = (tuple(stop for stop in line.stops if stop not in steering.barred_stations) for line in lines)
    return [stops for stops in left if len(stops) > 1]


def _on_roads(problem: Problem, factor: float) -> Problem:
    if factor == 1:
        return problem
    rows = {a: {b: round(factor * n, 2) for b, n in row.items()} for a, row in problem.drive_min.items()}
    return problem.model_copy(update={"drive_min": rows})
