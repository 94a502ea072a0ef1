"""The agency's own driving times between stations."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

from busbridge.errors import InputError
from busbridge.files.table import Record, read_records
from busbridge.files.times import days_in, hours_in
from busbridge.railway.network.area import Floats
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup

_COLUMNS = {
    "from": ("origin", "from station", "from stop", "from stop id", "from id"),
    "to": ("destination", "to station", "to stop", "to stop id", "to id"),
    "minutes": ("drive min", "min", "drive minutes", "time min", "running time"),
    "hour": ("hours", "period", "time period"),
    "day": ("days", "day type"),
}


@dataclass(frozen=True)
class _Timing:
    minutes: float
    hours: frozenset[int]
    days: frozenset[str]
    """Both are empty for a row that always holds."""

    def holds(self, hour: Hour) -> bool:
        return (not self.hours or hour.hour in self.hours) and (not self.days or hour.day in self.days)

    def breadth(self) -> tuple[int, int]:
        return len(self.hours) or 24, len(self.days) or 3


class RoadFile:
    def __init__(self, path: Path, lookup: StationLookup) -> None:
        self.name = path.name
        self._timings: dict[tuple[str, str], list[_Timing]] = defaultdict(list)
        for record in read_records(path, _COLUMNS, ["from", "to", "minutes"]):
            if record.text("minutes") or record.text("to"):
                start, end = (
                    lookup.one(record.text(c), f"{path}: line {record.line}") for c in ("from", "to")
                )
                if start != end:
                    self._add(self._timings[start, end], _timing(record), record)
        if not self._timings:
            raise InputError(path, "it holds no driving times")
        self._position = {s: k for k, s in enumerate(sorted({s for pair in self._timings for s in pair}))}

    def minutes(self, station_ids: Sequence[str], hour: Hour) -> Floats:
        """Infinite where the file cannot tell.

        A time given one way serves for the other. A pair that is not given takes the quickest chain of pairs
        that are, so that an express is not assumed to dodge a slow bridge that the file knows of.
        """
        given = np.full((len(self._position) + 1,) * 2, np.inf)
        for (start, end), timings in self._timings.items():
            if timing := min((t for t in timings if t.holds(hour)), key=_Timing.breadth, default=None):
                given[self._position[start], self._position[end]] = timing.minutes
        given = np.where(np.isinf(given), given.T, given)
        at = [self._position.get(station_id, -1) for station_id in station_ids]
        direct, chained = given[np.ix_(at, at)], shortest_path(given, indices=at)[:, at]
        return np.where(np.isfinite(direct) | (chained == 0), direct, chained)

    @staticmethod
    def _add(timings: list[_Timing], new: _Timing, record: Record) -> None:
        if any((t.hours, t.days) == (new.hours, new.days) and t != new for t in timings):
            raise record.fault("an earlier line gives another time for the same drive")
        timings.append(new)


def _timing(record: Record) -> _Timing:
    minutes, hour, day = record.number("minutes"), record.text("hour"), record.text("day")
    if minutes is None or minutes <= 0:
        raise record.fault("minutes must be above zero")
    hours = hours_in(hour) if hour else []
    if hours is None:
        raise record.fault(f"{hour!r} is not an hour; write 8, 08:00 or 07:00-10:00")
    if day and not days_in(day):
        raise record.fault(f"{day!r} is not weekday, saturday, sunday or weekend")
    return _Timing(minutes, frozenset(hours), frozenset(days_in(day)))
