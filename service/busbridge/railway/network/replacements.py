"""Buses that the timetable itself runs in place of trains."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReplacementBus:
    """The buses that leave in one hour and call at the same stations, with no other stop between."""

    stations: tuple[str, ...]
    offsets_min: tuple[float, ...]
    """Typical minutes from leaving the first station to leaving each, and to reaching the last."""
    hour: int
    weekend: bool
