"""This module states what the board needs from the service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from busbridge.dispatch.tracking.picture import Picture
from busbridge.messages.commands import Command, SetBusService, Steer
from busbridge.messages.lessons import Teaching
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Record
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.railway.network.model import Network


@dataclass(frozen=True)
class View:
    """A view holds the latest of everything that any instance has published."""

    serial: int
    """Changes whenever anything else here does."""
    connected: bool
    """False while the topics cannot be read."""
    plans: Sequence[Plan]
    reviews: Sequence[Review]
    statuses: Sequence[NetworkStatus]
    records: Sequence[Record] = ()
    faults: Sequence[str] = ()
    """What has been published but cannot be read here."""
    teaching: Mapping[str, Teaching] = field(default_factory=dict)
    """By network."""

    def active_plans(self, network_id: str) -> list[Plan]:
        return [plan for plan in self.plans if plan.network_id == network_id and plan.status == "active"]

    def active_plan(self, incident_id: str) -> Plan | None:
        return next((p for p in self.plans if p.incident_id == incident_id and p.status == "active"), None)

    def record(self, incident_id: str) -> Record | None:
        return next((record for record in self.records if record.incident_id == incident_id), None)

    def out_of_service(self, network_id: str) -> set[str]:
        own = (status for status in self.statuses if status.network_id == network_id)
        return {each.bus_id for status in own for each in status.out_of_service}


class BoardSource(Protocol):
    """This is the running service as the board needs it. Tests give the board a fake one."""

    def now(self) -> datetime:
        """The service's clock."""
        ...

    def networks(self) -> Mapping[str, Network]: ...

    def view(self) -> View: ...

    def picture(self, network_id: str) -> Picture:
        """What this instance has heard of the vehicles."""
        ...

    def submit(self, command: Command) -> None:
        """Return once the command is stored; raise `ConnectionError` if it cannot be."""
        ...

    def fleet(self, network_id: str) -> Sequence[str]:
        """The ids of the buses that plans can use."""
        ...

    def agreed_lines(self, network_id: str) -> Mapping[str, tuple[str, ...]]:
        """The station ids of each, by its name."""
        ...

    def check(self, network_id: str, action: Steer) -> None:
        """Raises InputError if the choices could not all hold, and `ConnectionError` if it cannot tell."""
        ...

    def preview(self, network_id: str, incident_id: str, action: Steer | SetBusService) -> Plan:
        """The plan that would follow. It raises as `check` does."""
        ...
