"""How many board each trip: from the agency's counts by route, or else from an estimate."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from busbridge.dispatch.borrowing.routes import Routes
from busbridge.errors import InputError
from busbridge.files.faults import Faults, RowError
from busbridge.files.table import Record, is_total, read_records
from busbridge.files.times import DayType, days_in, hours_in
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.hours import day_type
from busbridge.settings.borrowing import BorrowingSettings
from busbridge.settings.demand import DemandSettings

_COLUMNS = {
    "route": ("route_id", "route_short_name", "route name", "route number", "line", "ruta", "linea", "ligne"),
    "boardings": ("riders", "ridership", "passengers", "daily boardings", "average boardings", "ons"),
    "hour": ("hours", "time", "period"),
    "day": ("day type", "days", "service day"),
}
_QUIETEST = 0.5
"""Of the peak's boardings for each bus. Fewer buses run when fewer ride, so loads fall less than demand."""
_Counts = dict[tuple[frozenset[str], DayType, tuple[int, ...]], float]
"""Boardings by routes, type of day and hours; no hours for the whole day."""


class Ridership:
    def __init__(self, routes: Routes, settings: BorrowingSettings, demand: DemandSettings) -> None:
        self._per_bus_hour = settings.riders_per_bus_hour
        self._demand = demand
        counts, self.notes = _read(settings.ridership, routes) if settings.ridership else ({}, [])
        self._counts: dict[tuple[str, DayType], list[tuple[frozenset[str], tuple[int, ...], float]]] = {}
        for (ids, day, hours), riders in sorted(counts.items(), key=lambda item: len(item[0][2]) or 25):
            for id_ in ids:
                self._counts.setdefault((id_, day), []).append((ids, hours, riders))

    def counted(self, route_id: str, runs_of: Callable[[str], Sequence[Run]]) -> dict[Run, float]:
        """Boardings of the runs that the file covers. A count is shared out as the estimate would be.

        Where rows overlap, the one for fewer hours holds.
        """
        found: dict[Run, float] = {}
        for day in {run.day for run in runs_of(route_id)}:
            for ids, hours, riders in self._counts.get((route_id, day_type(day)), ()):
                runs = (run for id_ in sorted(ids) for run in runs_of(id_) if run.day == day)
                weights = {run: self.estimated(run) for run in runs if not hours or _hour(run) in hours}
                total = sum(weights.values())
                found = {run: riders * weight / total for run, weight in weights.items()} | found
        return found

    def estimated(self, run: Run) -> float:
        weekday = day_type(run.day) == "weekday"
        profile = self._demand.weekday_profile if weekday else self._demand.weekend_profile
        busy = _QUIETEST + (1 - _QUIETEST) * profile[_hour(run)] / max(profile)
        return self._per_bus_hour * busy * max(run.ends_s - run.leaves_s, 60) / 3600


def _hour(run: Run) -> int:
    return run.start_s // 3600 % 24


def _read(path: Path, routes: Routes) -> tuple[_Counts, list[str]]:
    faults = Faults(path)
    records = read_records(path, _COLUMNS, ("route", "boardings"), faults)
    counts: _Counts = defaultdict(float)
    rows: Counter[object] = Counter()
    for record in (record for record in records if not is_total(record.text("route"))):
        name = record.text("route")
        # A spreadsheet turns route 007 into 7, or 7 into 7.0.
        spellings = (name, name.removesuffix(".0"), name.lstrip("0"), name.zfill(2), name.zfill(3))
        if not (ids := frozenset(next(filter(None, map(routes.named, spellings)), ()))):
            faults.add(record.line, f"the buses' timetable has no route {name[:40]!r}", harmless=True)
            continue
        try:
            days, hours, riders = _row(record)
        except RowError as error:
            faults.add(record.line, error.reason)
            continue
        for day in days:
            counts[ids, day, hours] += riders
            if rows[ids, day, hours]:
                faults.add(
                    record.line, f"route {name[:40]!r} again", "added to an earlier one", harmless=True
                )
            rows[ids, day, hours] += 1
    faults.refuse_if_many(len(records))
    if not counts:
        raise faults.first or InputError(path, "names no route of the buses' timetable")
    return counts, faults.notes(path.name)


def _row(record: Record) -> tuple[tuple[DayType, ...], tuple[int, ...], float]:
    riders, day, hour = record.number("boardings"), record.text("day"), record.text("hour")
    if riders is None or riders < 0:
        raise record.fault("boardings must be a number, 0 or more")
    if not (days := days_in(day or "weekday")):
        raise record.fault(f"day {day[:40]!r} is not weekday, saturday, sunday or weekend")
    if (hours := hours_in(hour) if hour else []) is None:
        raise record.fault(f"hour {hour[:40]!r} is not an hour such as 8, or a range such as 07:00-10:00")
    return days, tuple(hour % 24 for hour in hours), riders
