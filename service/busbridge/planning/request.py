"""This module holds what the planner is asked, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.dispatch.account.account import Account
from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.solver.problem.model import Problem


@dataclass(frozen=True)
class Agreed:
    """This is what a dispatcher has agreed for an incident's next plan. The choices in force come first."""

    lines: tuple[tuple[str, ...], ...] = ()
    """The stops of the only lines to run. Empty: any."""
    buses: int | None = None
    """The most."""


@dataclass(frozen=True)
class PlanRequest:
    """This asks for plans for a network's incidents, as they stand at one moment."""

    incidents: Sequence[Incident]
    """All of the network's incidents, since they share one fleet."""
    at: datetime
    previous: Mapping[str, Plan] = field(default_factory=dict)
    """The active plans last published, by incident id."""
    settled: frozenset[str] = frozenset()
    """Incidents whose final plan stands. They are planned again only to share buses or a kerb."""
    buses: int | None = None
    """The dispatcher's count, which overrides the settings."""
    account: Account | None = None
    """Where the buses are and what they have been told. None: as the `previous` plans have it."""
    steering: Mapping[str, Steering] = field(default_factory=dict)
    """By incident id."""
    out_of_service: frozenset[str] = frozenset()
    """Buses that no plan may use."""
    observed: Observed = field(default_factory=Observed)
    """What the buses' positions show."""
    agreed: Mapping[str, Agreed] = field(default_factory=dict)
    """By incident id."""
    account_now: Callable[[], Account] | None = field(default=None, compare=False)
    """Gives the account as it is by then, since a provisional plan may be passed on during the search."""


@dataclass(frozen=True)
class Round:
    """This is the answer to a request: the plans that one round of planning made."""

    plans: tuple[Plan, ...] = ()
    """The plans to publish. In this order, no bus is ever in two."""
    failures: Mapping[str, str] = field(default_factory=dict)
    """Why an incident could not be planned. It keeps its previous plan and its buses."""
    problems: Mapping[str, Problem] = field(default_factory=dict)
    """What was solved, by incident id."""
    records: Mapping[str, EvaluatedSolution] = field(default_factory=dict)
    """Each incident's orders as they were evaluated."""
    observed: Observed = field(default_factory=Observed)
    """The positions that the plans were made from."""
