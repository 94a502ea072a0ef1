"""This module defines what a dispatcher has decided about one incident, which its plans must obey."""

from typing import Annotated

from pydantic import AfterValidator, AwareDatetime, ConfigDict, Field

from busbridge.messages.part import MessagePart
from busbridge.settings.service import plausible

MOST_REQUIRED = 40
CLASH = "A choice cannot hold."
"""How a plan's assumption begins when it tells of a choice that was set aside."""

Moment = Annotated[AwareDatetime, AfterValidator(plausible)]


def _no_stop_twice(stops: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(stops)) < len(stops):
        raise ValueError("a line calls at each station once; the way back is implied")
    return stops


Stops = Annotated[tuple[str, ...], Field(min_length=2, max_length=100), AfterValidator(_no_stop_twice)]


class ClosedStreet(MessagePart):
    """This is a point on a street that buses cannot use, between the junctions on either side of it."""

    model_config = ConfigDict(allow_inf_nan=False)

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    name: str = Field(default="", max_length=200)
    """Its name on the map, which tells which is meant where several streets are at that point."""

    @property
    def label(self) -> str:
        return self.name or f"the street at {self.lat:.5f}, {self.lon:.5f}"


class Choices(MessagePart):
    """These are the fields that a `steer` command and the steering in force have in common."""

    max_lines: int | None = Field(default=None, ge=1, le=100)
    max_buses: int | None = Field(default=None, ge=0, le=5000)
    all_stops_only: bool = False
    dropped_lines: tuple[str, ...] = Field(default=(), max_length=100)
    """The ids of lines that must not run."""
    required_lines: tuple[Stops, ...] = Field(default=(), max_length=MOST_REQUIRED)
    """Lines that must run, each as its station ids in order."""
    barred_stations: tuple[str, ...] = Field(default=(), max_length=100)
    """The ids of stations where buses cannot stop."""
    closed_streets: tuple[ClosedStreet, ...] = Field(default=(), max_length=30)
    """Buses are routed round these. It needs a street map."""
    back_at: Moment | None = None
    """When trains are expected back. It overrules the alert, and stands no bus down."""
    crowd_factors: dict[str, Annotated[float, Field(ge=0.1, le=10)]] = Field(default={}, max_length=100)
    """By station id, the riders who start there as a multiple of the estimate."""
    riders_waiting: dict[str, Annotated[int, Field(ge=0, le=100_000)]] = Field(default={}, max_length=100)
    """By station id, the crowd that somebody has just counted. The next plan starts from it."""


class Steering(Choices):
    """Steering is the sum of the choices in force. By default it leaves everything to the planner."""

    call_now_at: Moment | None = None
    """When the buses that were being held for later were called."""
    counted_at: dict[str, Moment] = {}
    """By station id, when its `riders_waiting` were counted."""
