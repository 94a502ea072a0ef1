"""The problem file: everything the solver knows."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Amount = Annotated[float, Field(ge=0)]
Matrix = dict[str, dict[str, Amount]]
"""`{from: {to: value}}`, by station id."""


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Costs(_Part):
    per_packet: Amount
    per_run: Amount
    per_passenger_min: Amount
    per_move: Amount = 0
    """For each of a line's `current_packets` that the solution takes off it."""


class Stop(_Part):
    """A station. One at which no line calls is only a place to walk or take a train to."""

    id: str
    name: str | None = None
    berths: int = Field(ge=1)
    dwell_min: float = Field(gt=0)
    entry_space: Amount
    exit_space: Amount
    max_entry_wait_min: Amount
    max_exit_wait_min: Amount
    max_waiting_passengers: Amount
    calls_taken: int = Field(default=0, ge=0)
    """Calls in the horizon that another incident's buses make at the same kerb."""


class Line(_Part):
    """A candidate line. It runs over its stops and back."""

    id: str
    stops: tuple[str, ...] = Field(min_length=2)
    standard: bool = False
    """An all-stops line that a control room would run without help."""
    name: str | None = None
    current_packets: int = Field(default=0, ge=0)
    """Packets already working this line."""


class Problem(_Part):
    version: Literal[1] = 1
    name: str = "problem"
    horizon_min: float = Field(gt=0)
    packets: int = Field(ge=0)
    packet_capacity: float = Field(gt=0)
    max_runs_per_hour: Amount
    headway_cv: Amount
    layover_min: Amount
    arrival_cv: Amount = 1
    """Variation of the gaps between buses reaching a kerb, for the berth queue."""
    dwell_cv: Amount = 0
    costs: Costs
    stations: tuple[Stop, ...]
    lines: tuple[Line, ...]
    drive_min: Matrix
    walk_min: Matrix = {}
    rail_min: Matrix = {}
    """Trains that still run, waiting included. Like walks, these links have no capacity limit."""
    give_up_min: Matrix
    demand: Matrix
    """Passengers in the horizon."""
