"""This module holds the planner, which is the way into planning for a network."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, timedelta
from pathlib import Path

from busbridge.alerts.lessons.reader import TaughtReader, taught_reader
from busbridge.alerts.reading.profiles import find_profile
from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.borrowing.lender import Lender
from busbridge.dispatch.borrowing.ridership import Ridership
from busbridge.dispatch.borrowing.routes import RegularRoutes
from busbridge.dispatch.fleet.file import load_fleet
from busbridge.dispatch.fleet.model import Fleet
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.errors import InputError
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Signed
from busbridge.planning.budget import Cancelled
from busbridge.planning.problems.building import without_starting_riders
from busbridge.planning.problems.departing import with_trips_begun
from busbridge.planning.problems.snapshot import AvailableBuses, NetworkSnapshot
from busbridge.planning.request import PlanRequest, Round
from busbridge.planning.rounds import plan_round
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder

_PREVIEW_S = 1.3


@dataclass(frozen=True)
class Planner:
    """A planner holds all that one network needs to turn incidents into plans."""

    settings: NetworkSettings
    network: Network
    reader: TaughtReader
    builder: SituationBuilder
    fleet: Fleet
    lender: Lender | None = None
    ridership: Ridership | None = None
    """Of the regular buses, if the timetable has any."""

    @classmethod
    def load(cls, settings: NetworkSettings) -> "Planner":
        """Read the timetable, demand, road and fleet files."""
        gtfs_path = settings.required_gtfs()
        profile, fleet = find_profile(settings.profile, settings.profiles), load_fleet(settings.fleet)
        network = load_network(gtfs_path, settings.timetable)
        builder = SituationBuilder(network, settings)
        buses = fleet.buses(fleet.size)
        depots = {bus.depot.name: bus.depot.place for bus in buses if bus.depot and bus.depot.place}
        builder.streets.prepare(depots, max((bus.capacity for bus in buses), default=settings.fleet.capacity))
        lender = Lender(settings, builder.drive_min) if settings.borrowing.enabled else None
        ridership = lender.ridership if lender else _ridership(builder.streets.buses, settings)
        if ridership:
            builder.offer_regular_buses(ridership)
        reader = taught_reader(network, profile, settings.alerts)
        return cls(settings, network, reader, builder, fleet, lender, ridership)

    @property
    def input_files(self) -> tuple[Path, ...]:
        files = (
            self.settings.gtfs,
            self.settings.fleet.file,
            self.settings.alerts.lessons,
            self.settings.borrowing.ridership if self.ridership and not self.lender else None,
            *self.builder.input_files,
        )
        return (*filter(None, files), *(self.lender.input_files if self.lender else ()))

    @property
    def warnings(self) -> tuple[str, ...]:
        timetable = (note.text for note in self.network.notes)
        fleet = self.fleet.warnings(self.network.stations.values())
        lending = self.lender.warnings if self.lender else self.ridership.notes if self.ridership else ()
        return (*timetable, *self.reader.warnings, *self.builder.warnings, *fleet, *lending)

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
        try:
            return plan_round(self._snapshot(request), cancel, on_provisional)
        except Cancelled:
            return Round()

    def refusal(self, request: PlanRequest, incident_id: str) -> str | None:
        """Why the request's choices for this incident cannot all hold."""
        incident = without_starting_riders(self._snapshot(request), incident_id, hurried=True)
        return " ".join(incident.clashes) or None

    def preview(self, request: PlanRequest, incident_id: str) -> Plan:
        """A quick plan for one incident, while the others stand. Raises InputError if its choices clash."""
        solver = self.settings.solver
        solver = solver.model_copy(update={"budget_s": min(solver.budget_s, _PREVIEW_S)})
        incidents = [i for i in request.incidents if i.id == incident_id or i.id in request.previous]
        request = replace(request, incidents=incidents, settled=frozenset(request.previous) - {incident_id})
        if refusal := self.refusal(request, incident_id):
            raise InputError("steer", refusal)
        done = plan_round(
            replace(self._snapshot(request), settings=self.settings.model_copy(update={"solver": solver}))
        )
        if incident_id in done.failures:
            raise InputError("steer", f"no plan could be made: {done.failures[incident_id]}")
        return next(plan for plan in done.plans if plan.incident_id == incident_id)

    def _snapshot(self, request: PlanRequest) -> NetworkSnapshot:
        at, keys = request.at.astimezone(UTC), {incident.id for incident in request.incidents}
        published = {key: plan for key, plan in request.previous.items() if key in keys}
        size, network, settings = self.fleet_size(request.buses), self.network, self.settings
        account = request.account or account_of(published.values(), at)
        for bus_id in request.out_of_service - account.out_of_service.keys():
            account = account.taking_out(bus_id, Signed(at=at), network.timezone)
        observed = request.observed.freeing(account.freed)
        barred = account.out_of_service.keys() | observed.absent
        available = AvailableBuses(self.fleet, size, published, barred, network.timezone, at)
        ahead = with_trips_begun(observed, account, at, at + timedelta(seconds=settings.solver.budget_s))
        where = Whereabouts(network, self.builder.drive_min, settings.fleet, account, published, ahead, at)
        return NetworkSnapshot(
            request, network, self.builder, settings, available, where, published, observed, self.lender
        )


def _ridership(buses: BusTimetable | None, settings: NetworkSettings) -> Ridership | None:
    """Where no bus is borrowed, the settings of which routes may lend do not matter."""
    if buses is None:
        return None
    borrowing = settings.borrowing.model_copy(update={"agencies": (), "protected_routes": ()})
    return Ridership(RegularRoutes(buses.listing, borrowing), borrowing, settings.demand)
