"""Everything that one network needs to turn incidents into plans."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from busbridge.closures.profiles import find_profile
from busbridge.closures.reader import AlertReader
from busbridge.fleet.file import load_fleet
from busbridge.fleet.model import Fleet
from busbridge.network.model import Network
from busbridge.planning.effort import Cancelled
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.rounds import Rounds
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder
from busbridge.timetable.load import load_network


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
        rounds = Rounds(self.network, self.builder, self.fleet, self.settings, request, cancel)
        try:
            if on_provisional and (first := rounds.provisional()).plans:
                on_provisional(first)
            return rounds.final()
        except Cancelled:
            return Round()
