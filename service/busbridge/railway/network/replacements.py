"""Buses that the timetable itself runs in place of trains."""

from dataclasses import dataclass
from typing import NamedTuple


class ReplacementStop(NamedTuple):
    """The stop that a replacement bus uses at a station."""

    id: str
    name: str
    lat: float
    lon: float


@dataclass(frozen=True)
class ReplacementBus:
    """The buses that leave in one hour and call at the same stations, with no other stop between."""

    stations: tuple[str, ...]
    offsets_min: tuple[float, ...]
    """Typical minutes from leaving the first station to leaving each, and to reaching the last."""
    hour: int
    weekend: bool
    stops: tuple[ReplacementStop | None, ...] = ()
    """At each station, the one that most of them use. None if it has no position."""
