"""What the planner is asked, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.dispatch.fleet.released import Released
from busbridge.dispatch.timetable import Record
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.solver.problem.model import Problem


@dataclass(frozen=True)
class PlanRequest:
    incidents: Sequence[Incident]
    """All of the network's incidents, since they share one fleet."""
    at: datetime
    previous: Mapping[str, Plan] = field(default_factory=dict)
    """The active plans last published, by incident id."""
    settled: frozenset[str] = frozenset()
    """Incidents whose final plan stands. They are planned again only to share buses or a kerb."""
    buses: int | None = None
    """The dispatcher's count, which overrides the settings."""
    released: Sequence[Released] = ()
    """Buses stood down lately, which take time to get home."""
    reserved_codes: frozenset[str] = frozenset()
    """Letters that no new line may take, as a plan that has just ended had them."""
    steering: Mapping[str, Steering] = field(default_factory=dict)
    """By incident id."""
    out_of_service: frozenset[str] = frozenset()
    """Buses that no plan may use."""
    observed: Observed = field(default_factory=Observed)
    """What the buses' positions show."""


@dataclass(frozen=True)
class Round:
    plans: tuple[Plan, ...] = ()
    """The plans to publish. In this order, no bus is ever in two."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """Why an incident could not be planned. It keeps its previous plan and its buses."""
    problems: Mapping[str, Problem] = field(default_factory=dict)
    """What was solved, by incident id."""
    records: Mapping[str, Record] = field(default_factory=dict)
    """Each incident's orders as they were played."""
