"""calendar.txt and calendar_dates.txt."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date

from busbridge.errors import InputError
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.network.calendar import ServiceDays

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED, _REMOVED = 1, 2


def read_services(archive: Archive, wanted: Collection[str]) -> dict[str, ServiceDays]:
    """The days of each wanted service, in order of id."""
    services = dict.fromkeys(sorted(wanted), ServiceDays())
    columns = ["service_id", "start_date", "end_date", *_WEEKDAYS]
    with read_table(archive, "calendar", columns, only=services) as rows:
        for service_id, start, end, *flags in rows:
            weekdays = frozenset(n for n, cell in enumerate(flags) if cells.flag(cell, _WEEKDAYS[n]))
            span = (cells.day(start, "start_date"), cells.day(end, "end_date"))
            services[service_id] = ServiceDays(weekdays, span if weekdays and span[0] <= span[1] else None)
    exceptions: dict[tuple[str, int], set[date]] = defaultdict(set)
    with read_table(
        archive, "calendar_dates", ["service_id", "date", "exception_type"], only=services
    ) as rows:
        for service_id, day, kind in rows:
            if cells.whole(kind, "exception_type") not in (_ADDED, _REMOVED):
                raise ValueError(f"exception_type {kind!r} is neither 1 nor 2")
            exceptions[service_id, cells.whole(kind, "exception_type")].add(cells.day(day, "date"))
    services = {
        id_: replace(
            days, added=frozenset(exceptions[id_, _ADDED]), removed=frozenset(exceptions[id_, _REMOVED])
        )
        for id_, days in services.items()
    }
    if services and not any(days.spans() for days in services.values()):
        raise InputError(archive.path, "the calendars give no day on which any train's service_id runs")
    return services
