"""This module defines the buses that the timetable itself runs in place of trains."""

from dataclasses import dataclass
from typing import NamedTuple


class ReplacementStop(NamedTuple):
    """This is the stop that a replacement bus uses at a station."""

    id: str
    name: str
    lat: float
    lon: float


@dataclass(frozen=True)
class ReplacementBus:
    """These are the buses that leave in one hour and call at the same stations, with no stop between."""

    stations: tuple[str, ...]
    offsets_min: tuple[float, ...]
    """Typical minutes from leaving the first station to leaving each, and to reaching the last."""
    hour: int
    weekend: bool
    stops: tuple[ReplacementStop | None, ...] = ()
    """At each station, the one that most of them use. None if it has no position."""
