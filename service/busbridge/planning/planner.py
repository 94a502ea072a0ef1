"""Everything that one network needs to turn incidents into plans."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path

from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.dispatch.fleet.file import load_fleet
from busbridge.dispatch.fleet.model import Fleet
from busbridge.planning.design.available import AvailableBuses
from busbridge.planning.design.budget import Cancelled
from busbridge.planning.design.scene import Scene
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.rounds import plan_round
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder


@dataclass(frozen=True)
class Planner:
    settings: NetworkSettings
    network: Network
    reader: AlertReader
    builder: SituationBuilder
    fleet: Fleet

    @classmethod
    def load(cls, settings: NetworkSettings) -> "Planner":
        """Read the timetable, demand, road and fleet files."""
        gtfs_path = settings.required_gtfs()
        profile, fleet = find_profile(settings.profile, settings.profiles), load_fleet(settings.fleet)
        network = load_network(gtfs_path, settings.timetable)
        return cls(
            settings, network, AlertReader(network, profile), SituationBuilder(network, settings), fleet
        )

    @property
    def input_files(self) -> tuple[Path, ...]:
        files = (self.settings.gtfs, self.settings.fleet.file, *self.builder.input_files)
        return tuple(file for file in files if file)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.builder.warnings, *self.fleet.warnings(self.network.stations.values()))

    def fleet_size(self, buses: int | None = None) -> int:
        return self.fleet.size if buses is None else buses

    def plan(
        self,
        request: PlanRequest,
        *,
        cancel: threading.Event | None = None,
        on_provisional: Callable[[Round], None] | None = None,
    ) -> Round:
        """The final plans, within one solver budget. They build on any provisional ones given out."""
        at, keys = request.at.astimezone(UTC), {incident.id for incident in request.incidents}
        published = {key: plan for key, plan in request.previous.items() if key in keys}
        available = AvailableBuses(self.fleet, self.fleet_size(request.buses), published, self.network, at)
        scene = Scene(self.network, self.builder, self.settings, at, available, published)
        try:
            return plan_round(scene, request, cancel, on_provisional)
        except Cancelled:
            return Round()
