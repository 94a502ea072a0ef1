"""Each incident's situation, built once in a round, and the incidents that had to be left out of it."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import structlog

from busbridge.alerts.closures.incident import Incident
from busbridge.planning.design.job import IncidentFailed, Job, blaming
from busbridge.planning.design.scene import Scene
from busbridge.planning.incidents import closed_meanwhile

Result = TypeVar("Result")


class Situations:
    def __init__(self, scene: Scene, incidents: Sequence[Incident]) -> None:
        self._scene = scene
        self._incidents = {incident.id: incident for incident in incidents}
        self._jobs: dict[str, Job] = {}
        self.failures: dict[str, str] = {}

    def jobs(self, keys: Iterable[str]) -> list[Job]:
        keys = [key for key in keys if key not in self.failures]
        for key in keys:
            if key not in self._jobs:
                with blaming(key):
                    self._jobs[key] = self._job(self._incidents[key])
        return [self._jobs[key] for key in keys]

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
        running = [line.stops for line in previous.lines] if previous else []
        situation = scene.builder.build(incident, scene.at, others=others, running=running)
        # Buses on a provisional plan have barely been told, so moving them is free.
        settled = previous if previous and not previous.provisional else None
        return Job(incident, situation, settled, scene.settings.fleet)
