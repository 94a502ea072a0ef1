"""This module knows the fleet file's columns, which rows are buses that can run, and what is in doubt."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from busbridge.files.doubts import Doubt
from busbridge.files.numbers import parse_number
from busbridge.files.table import words
from busbridge.files.tables.kind import Role, as_length, as_number
from busbridge.files.tables.sheet import Sheet, SheetRow
from busbridge.files.times import is_date, time_of_day, weekdays_in
from busbridge.messages.words import listed
from busbridge.settings.planning import FleetSettings

_READY = re.compile(r"y(es)?|true|ok|active|available|in service|ready|operational|spare|reserve|standby|si|")
_OUT_OF_SERVICE = re.compile(
    r"\b(retired|out of service|oos|vor|inactive|unavailable|not|maintenance|repairs?|workshop|scrapped|sold"
    r"|withdrawn|stored|on order|defect\w*|decommissioned|disposed|off road)\b"
)
_NOT_READY = re.compile(f"no?|false|.*{_OUT_OF_SERVICE.pattern}.*")


def _as_status(cell: str) -> Collection[object]:
    return [form for form in (_READY, _NOT_READY) if form.fullmatch(" ".join(words(cell)))]


def _as_moment(cell: str) -> Collection[object]:
    return [cell] * bool(cell.lower() == "now" or time_of_day(cell) or is_date(cell))


ROLES = {
    "bus_id": Role(
        "bus, vehicle, fleet number, fleet numbers, fleet no, fleet id, unit, vehiculo", loose="^id$"
    ),
    "count": Role(
        "count, buses, quantity, qty, vehicles, spares, spare buses, buses available",
        as_number,
        r"\b(buses|spares?|available)\b",
    ),
    "capacity": Role("capacity, places, total capacity, passenger capacity, plazas, capacidad", as_number),
    "seats": Role("seats, seated, seating", as_number, fillers="capacity|places"),
    "standing": Role("standing, standees", as_number, fillers="capacity|places"),
    "depot": Role(
        "depot, garage, yard, cochera", loose=r"^(name|division|base)$|\b(depot|garage)$", names_win=True
    ),
    "lat": Role("lat, latitude, latitud", as_number, fillers="depot|garage"),
    "lon": Role("lon, lng, long, longitude, longitud", as_number, fillers="depot|garage"),
    "turnout_min": Role("turnout min, turnout, turnout minutes, turnout time", as_length),
    "available_from": Role("available from, from", _as_moment, r"^(available|ready|free)\b"),
    "status": Role("status, availability", _as_status, r"^(available|active|in service)$|\bstatus$"),
}
_WHEN = {"day", "date", "shift", "period", "peak"}
_REMARK = re.compile(r"[*†(]|\W+$|\w+\s*:(\s|$)|(notes?|nb|source|updated|totals?|end of)\b", re.IGNORECASE)


def doubts_on(
    sheet: Sheet, records: list[SheetRow], counts_buses: bool, settings: FleetSettings
) -> Iterator[Doubt]:
    layout, kind = sheet.layout, sheet.kind
    if not counts_buses and layout.unread and settings.buses is None:
        text = "No column of the fleet file is read as bus_id or count, only depots (fleet.columns)."
        is_list = len(records) > len(set(map(depot_name, records)))
        headings = [layout.headings[at] for at in layout.unread]
        yield Doubt(text, [kind.suggest("columns", "bus_id" if is_list else "count", values=headings)])
    if "seats" in layout.roles and not layout.roles.keys() & {"capacity", "standing"}:
        text = f"The fleet file gives only seats, so a bus is taken to hold {settings.capacity}"
        seats = [layout.heading(layout.roles["seats"])]
        yield Doubt(f"{text} (fleet.columns).", [kind.suggest("columns", "capacity", values=seats)])
    for at in layout.unread if "bus_id" not in layout.roles else ():
        heading, values = (
            layout.headings[at],
            list(dict.fromkeys(filter(None, (r.cells[at] for r in records)))),
        )
        is_when = _WHEN & set(words(heading)) or all(weekdays_in(value) or is_date(value) for value in values)
        if len(values) > 1 and is_when and not kind.filters_by(heading):
            text = f"The fleet file's counts for {listed(values)} are added up, as if all were there at once"
            yield Doubt(f"{text} (fleet.keep).", [kind.suggest("keep", heading, values=values)])
    for heading in (layout.headings[at] for at in layout.unread):
        if _OUT_OF_SERVICE.fullmatch(" ".join(words(heading))) and not kind.filters_by(heading):
            values = sorted({record.cells[layout.headings.index(heading)] for record in records})
            out = [value for value in values if words(value) not in ((), ("no",), ("n",), ("false",), ("0",))]
            text = f"The fleet file's column {heading!r} is not read, so all its buses are taken as available"
            yield from [Doubt(f"{text} (fleet.drop).", [kind.suggest("drop", heading, values=[out])])] * bool(
                out
            )
    status = layout.heading(layout.roles["status"]) if "status" in layout.roles else ""
    unknown = sorted({text for record in records if not _as_status(text := record.text("status"))})
    if unknown and not kind.filters_by(status):
        text = (
            f"Buses whose {status} is {listed(list(map(repr, unknown)))} are taken as available (fleet.keep)."
        )
        kept = sorted({r.text("status") for r in records if _NOT_READY not in _as_status(r.text("status"))})
        yield Doubt(text, [kind.suggest("keep", status, values=[kept])])


def is_ready(record: SheetRow) -> bool:
    """False for a bus whose status says that it cannot run, unless the settings choose among statuses."""
    sheet, status = record.sheet, record.text("status")
    column = sheet.layout.roles.get("status", 0)
    if _NOT_READY not in _as_status(status) or sheet.kind.filters_by(sheet.layout.heading(column)):
        return True
    sheet.faults.add(record.line, repr(status[:40]), "not available, and left out", harmless=True)
    return False


def without_remarks(sheet: Sheet) -> list[SheetRow]:
    """A note under the table has words where the other rows have an id, and none of their figures."""
    kept: list[SheetRow] = []
    for record in sheet.records(["bus_id", "depot"]):
        if kept and _is_remark(record, kept[0], kept[-1]):
            text = " ".join(filter(None, record.cells))
            sheet.faults.add(record.line, repr(text[:60]), "taken as a note and left out", harmless=True)
        else:
            kept.append(record)
    return kept


def _is_remark(record: SheetRow, first: SheetRow, last: SheetRow) -> bool:
    filled = {name: text for name in ROLES if (text := record.text(name))}
    if any(parse_number(text) is not None for text in filled.values()):
        return False
    name, text = next(iter(filled.items()))
    if _REMARK.match(text) and not _REMARK.match(first.text(name)):
        return True
    more_words = len(text.split()) - max(len(other.text(name).split()) for other in (first, last))
    is_short = len(filled) < min(sum(map(bool, map(other.text, ROLES))) for other in (first, last))
    stands_apart = record.line > last.line + 1
    if name != "bus_id":
        return len(filled) == 1 and more_words + is_short + stands_apart > 2
    return (
        more_words > 0
        and more_words + is_short + stands_apart > 1
        and depot_name(record) not in (depot_name(first) or None, depot_name(last) or None)
    )


def depot_name(record: SheetRow) -> str:
    """The same however its spaces and accents were typed."""
    return " ".join(unicodedata.normalize("NFC", record.text("depot")).split())
