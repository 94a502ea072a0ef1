"""What is played out, and under which conditions."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict, Field

from busbridge.solver.problem.solution import Solution


class Conditions(BaseModel):
    """What the simulation must know and the problem does not say."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    seed: int = Field(default=0, ge=0)
    replications: int = Field(default=10, ge=2, le=1000)
    road_cv: float = Field(default=0.15, ge=0, le=2)
    """Standard deviation over mean of a ten-minute drive. Variance grows in step with a drive's length."""
    instruction_cv: float = Field(default=0.3, ge=0, le=2)
    """Standard deviation over mean of the time that it takes to pass on one instruction."""
    boarding_s: float = Field(default=0, ge=0, le=60)
    """Seconds a boarder takes, and in an outage a rider who gets off too. They may outlast the dwell."""
    first_bus: bool = False
    """Riders take the first bus that goes where their leg ends, not only the line planned for them."""
    warm_up_min: float = Field(default=90, ge=0, le=1440)
    """In steady state: the time for which riders come before any is counted."""
    measure_min: float = Field(default=180, ge=1, le=10_080)
    """In steady state: the time in which the riders who are counted set out."""


@dataclass(frozen=True)
class Start:
    """Where and when a packet joins its line."""

    line_id: str
    call: int
    """Counted round the trip from the line's first stop."""
    at_min: float
    capacity: float


@dataclass(frozen=True)
class Service:
    """Lines to run, with the model's routing of the riders and its forecast."""

    solution: Solution
    bus_delay_min: Mapping[str, float]
    """The model's wait for a berth, by station. It is reported and never used."""
    starts: tuple[Start, ...] | None = None
    """None for steady state."""


@dataclass(frozen=True)
class Window:
    """The time in which things are counted."""

    start_min: float
    end_min: float

    @property
    def length_min(self) -> float:
        return self.end_min - self.start_min

    def holds(self, at_min: float) -> bool:
        return self.start_min <= at_min < self.end_min
