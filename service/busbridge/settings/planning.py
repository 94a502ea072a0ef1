"""This module defines the settings of the fleet, the solver, and the passing on of orders."""

from datetime import timedelta
from typing import Annotated, Literal

from pydantic import Field

from busbridge.files.tables.options import Columns, TableOptions
from busbridge.settings.base import FilePath, Section

FleetColumn = Literal[
    "bus_id",
    "count",
    "capacity",
    "seats",
    "standing",
    "depot",
    "lat",
    "lon",
    "turnout_min",
    "available_from",
    "status",
]


class FleetSettings(TableOptions, Section):
    """These settings say which buses there are, and how soon they can set out."""

    file: FilePath | None = None
    """A table of buses or counts, with capacity, depot and the time from which each is free."""
    columns: Columns[FleetColumn] = {}
    """The heading, or position from 1, of `bus_id`, `count`, `capacity`, `seats`, `standing`, `depot`, `lat`,
    `lon`, `turnout_min`, `available_from` or `status`."""
    buses: int | None = Field(default=None, ge=0, le=5000)
    """Buses available. Unset: all in the fleet file, or 50 without one."""
    capacity: int = Field(default=80, ge=1)
    """Riders a bus holds, where the fleet file does not say."""
    packet_size: Annotated[int, Field(ge=1, le=4)] | Literal["auto"] = 1
    """Buses that travel together; `auto` takes the size from 1 to 3 that costs least."""
    turnout_min: float = Field(default=5, ge=0)
    """From the order to the bus leaving its depot, where the fleet file does not say. An estimate."""
    approach_min: float = Field(default=15, ge=0)
    """The drive to the first stop, for a bus whose depot has no coordinates."""
    move_penalty: float = Field(default=90, ge=0)
    """What a new revision must save, in the units of the costs, for each bus whose order it changes."""

    @property
    def lead_time(self) -> timedelta:
        """How long before a closure its buses must be told."""
        return timedelta(minutes=self.turnout_min + self.approach_min)


class SolverSettings(Section):
    """These settings say how long the solver may work, and with which seed."""

    budget_s: float = Field(default=10, gt=0, le=3600)
    """Wall time from a ready problem to the final plan."""
    seed: int = Field(default=0, ge=0)
    """Seeds the search."""
    work_limit: int | None = Field(default=None, ge=1)
    """Stop after this much work instead of by the clock, so that the result repeats."""


class InstructionSettings(Section):
    """These settings say how much a dispatcher can pass on, and how many riders hear of it."""

    max_instructions: int | None = Field(default=None, ge=1, le=200)
    """The most in one plan, besides those to borrowed buses. Unset: 12, or one for each depot if more."""
    instruction_min: float = Field(default=0.5, ge=0, le=10)
    """The time to pass one on. 0 where buses have data terminals."""
    told_share: float = Field(default=0.5, ge=0, le=1)
    """The share of riders who know the plan. The rest expect an all-stops shuttle. This is an assumption."""
    max_borrowed: int = Field(default=20, ge=0, le=500)
    """The most buses that one plan takes off regular routes, as each needs a call of its own."""


Language = Literal["en", "es", "fr", "de", "nl"]


class AdviceSettings(Section):
    """These settings say what riders are told."""

    languages: tuple[Language, ...] = Field(default=("en",), min_length=1)
    """Of the advice, the stations' pages and the riders' alerts. Staff read out the first."""
    bus_route_id: str | None = Field(default=None, min_length=1)
    """The bus route under which the riders' feed lists the buses. Unset: they run as the closed line."""
