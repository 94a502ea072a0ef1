"""A solution is a choice of lines and frequencies, with its riders routed and its cost."""

from dataclasses import dataclass
from typing import Literal

Mode = Literal["bus", "rail", "walk", "give_up"]
Status = Literal["optimal", "feasible", "cancelled"]


@dataclass(frozen=True)
class Call:
    """These are the totals over the horizon at one call of a round trip."""

    stop: str
    boarding: float
    through: float
    waiting_min: float


@dataclass(frozen=True)
class ChosenLine:
    """This is a line that runs, with its packets, its runs and its calls."""

    id: str
    packets: int
    runs: int
    cycle_min: float
    calls: tuple[Call, ...]
    """Out from the first stop, then back as far as the second."""


@dataclass(frozen=True)
class RiderLeg:
    """These riders, bound for `destination`, go from `start` to `end` by one mode, on one line."""

    destination: str
    start: str
    end: str
    mode: Mode
    line_id: str | None
    riders: float


@dataclass(frozen=True)
class Riders:
    """This counts each rider once: left over if they give up anywhere, else by bus, rail or foot."""

    by_bus: float
    by_rail: float
    on_foot: float
    left_over: float


@dataclass(frozen=True)
class CostParts:
    """These are the parts of a solution's cost, in money."""

    packets: float
    runs: float
    moves: float
    riding: float
    waiting: float
    walking: float
    rail: float
    giving_up: float

    @property
    def total(self) -> float:
        return float(sum(vars(self).values()))


@dataclass(frozen=True)
class Solution:
    """This is a choice of lines and frequencies, with its riders routed and its cost."""

    lines: tuple[ChosenLine, ...]
    """Only the lines that have packets."""
    legs: tuple[RiderLeg, ...]
    riders: Riders
    cost: CostParts


@dataclass(frozen=True)
class Result:
    """This is what a solve found, and how good that is known to be."""

    best: Solution
    standard: Solution
    """The best found on standard and required lines alone. `best` never costs more, unless only it can
    run a line that is demanded."""
    status: Status
    lower_bound: float | None
    seconds: float
    variables: int
    constraints: int
    notes: tuple[str, ...] = ()
    """What a person should know, such as a back end that failed."""
