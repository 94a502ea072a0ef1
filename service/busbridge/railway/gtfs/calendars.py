"""This module reads the days of each service from calendar.txt and calendar_dates.txt."""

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


def read_services(archive: Archive, wanted: Collection[str]) -> tuple[dict[str, ServiceDays], set[str]]:
    """The days of each wanted service, in order of id; and the services whose days are not known."""
    weekly: dict[str, ServiceDays] = {}
    unread = set()
    columns = ["service_id", "start_date", "end_date", *_WEEKDAYS]
    with read_table(archive, "calendar", columns, only=wanted) as rows:
        for service_id, start, end, *flags in rows:
            try:
                days = _weekly(start, end, flags)
            except ValueError as error:
                rows.fault(error)
                unread.add(service_id)
                continue
            if weekly.setdefault(service_id, days) != days:
                rows.fault(f"service_id {service_id[:40]!r} is used twice", harmless=True)
    exceptions: dict[tuple[str, int], set[date]] = defaultdict(set)
    with read_table(archive, "calendar_dates", ["service_id", "date", "exception_type"], only=wanted) as rows:
        for service_id, day, kind in rows:
            try:
                when, change = cells.day(day, "date"), cells.whole(kind, "exception_type")
                if change not in (_ADDED, _REMOVED):
                    raise ValueError(f"exception_type {kind!r} is neither 1 nor 2")
                exceptions[service_id, change].add(when)
            except ValueError as error:
                rows.fault(error)
    dated = {service_id for service_id, _ in exceptions} - unread
    services = {
        id_: replace(
            weekly.get(id_, ServiceDays()),
            added=frozenset(exceptions[id_, _ADDED]),
            removed=frozenset(exceptions[id_, _REMOVED]),
        )
        for id_ in sorted(wanted)
    }
    if services and not any(days.spans() for days in services.values()):
        cause = "the calendars give no day on which any train's service_id runs"
        fault = archive.faults.get("calendar") or archive.faults.get("calendar_dates")
        raise fault or InputError(archive.path, cause)
    return services, services.keys() - weekly.keys() - dated


def _weekly(start: str, end: str, flags: list[str]) -> ServiceDays:
    weekdays = frozenset(n for n, cell in enumerate(flags) if cells.flag(cell, _WEEKDAYS[n]))
    span = (cells.day(start, "start_date"), cells.day(end, "end_date"))
    return ServiceDays(weekdays, span if weekdays and span[0] <= span[1] else None)
