"""This module defines the situation, which is what planning knows of an incident."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from busbridge.alerts.closures.model import Closure
from busbridge.messages.plan.assumption import Assumption
from busbridge.solver.problem.model import Matrix, Problem
from busbridge.solver.problem.ways import WayKind

if TYPE_CHECKING:
    from busbridge.situation.streets.writing import StreetWriter

UncheckedWalks = frozenset[tuple[WayKind, str, str]]
"""The kind, start and end of each way that takes a walk for which neither a map nor a bus shows a street."""


@dataclass(frozen=True)
class Situation:
    """A situation is an incident worked out for one horizon: its problem, or the reason for having none."""

    closures: tuple[Closure, ...]
    """Merged, and widened to where trains can turn."""
    starts_at: datetime
    replan_at: datetime
    """The end of the horizon; or, while no trains would run, half a horizon before the first that would."""
    problem: Problem | None
    """With no fleet yet: planning sets `packets` and `packet_capacity`. None if there is nothing to solve."""
    no_bus_reason: str | None
    """Why there is no problem, in a dispatcher's words."""
    assumptions: tuple[Assumption, ...]
    train_min: Matrix = field(default_factory=dict)
    """Between the problem's stations, with nothing closed."""
    kerb_walk_min: Matrix = field(default_factory=dict)
    """For a ride by bus between two of them, the walks between station and kerb at both ends."""
    demand_profile: tuple[float, ...] = ()
    """Factors on the problem's demand, over equal steps of the time asked for."""
    past_demand: Matrix = field(default_factory=dict)
    """Like the problem's demand, but at the rate of the time before `starts_at` that was asked for."""
    past_profile: tuple[float, ...] = ()
    """Factors on that, over equal steps of the same time."""
    displaced: float = 0
    """Trips in the horizon whose usual way is closed."""
    diverted: float = 0
    """Those of them that have a way round of their own, and are not in the problem."""
    left_to_a_person: bool = False
    """There is no problem because none can be stated, and not because no bus is needed."""
    stretches: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """By the id of each room, all the stretches of its route that it stands for, in words."""
    unsolved: Problem | None = None
    """Where there is nothing to solve, the problem all the same, for the ways round that it lists."""
    unchecked_walks: UncheckedWalks = frozenset()
    streets: "StreetWriter | None" = field(default=None, compare=False)
    """The kerbs and streets for the problem's lines."""
