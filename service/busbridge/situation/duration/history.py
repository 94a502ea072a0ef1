"""This module reads an agency's table of past outages, with the length and cause of each."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from math import isclose
from pathlib import Path
from statistics import median
from typing import get_args

from busbridge.alerts.closures.model import Cause
from busbridge.errors import InputError
from busbridge.files.doubts import Doubt, Findings, UnsettledError
from busbridge.files.numbers import is_missing
from busbridge.files.table import heading_key, words
from busbridge.files.tables.kind import Role, TableKind, as_length
from busbridge.files.tables.reader import TableFile
from busbridge.files.tables.sheet import SheetRow
from busbridge.files.times import is_date, minutes_in, split_time, unit_in
from busbridge.messages.words import counted, listed
from busbridge.settings.situation import OutageSettings
from busbridge.situation.duration.curves import MINUTES, SHORTEST_MIN

_CAUSES: dict[str, Cause | None] = {
    **{heading_key(cause): cause for cause in get_args(Cause)},
    **{"technical": "TECHNICAL_PROBLEM", "police": "POLICE_ACTIVITY", "medical": "MEDICAL_EMERGENCY"},
    **{"other": "OTHER_CAUSE", "works": "CONSTRUCTION", "unknown": None, "unknowncause": None, "": None},
}
_HINTS: dict[Cause, str] = {
    "ACCIDENT": r"collision|derail|struck|\bhit\b|fatal|accident",
    "MEDICAL_EMERGENCY": r"medical|\bill\b|sick|injur|emergency services|malaise",
    "POLICE_ACTIVITY": r"police|trespass|security|disorder|assault|suspicious|unauthori|bomb",
    "WEATHER": r"weather|snow|storm|flood|wind\b|\bice\b|heat\b|lightning",
    "STRIKE": r"strike|industrial action",
    "CONSTRUCTION": r"works|construction|engineering",
    "TECHNICAL_PROBLEM": r"techni|signal|fault|fail|defect|broken|power|switch|door|equipment|mechanic",
}
"""Words by which to suggest a cause. Only the settings can confirm it."""
_COUNTED_TIME = re.compile(r"^(?:1\d{9}|4\d{4}\.\d+)$")
"""In POSIX seconds, or in a spreadsheet's days."""
_MAY_BE_CAUSE = r"cause|reason|code|type|categor|descri|incident"
_MOST_SUGGESTED = 30
_LONGEST_USUAL_MIN = 600
"""A median above this suggests seconds."""


def _as_moment(cell: str) -> Collection[object]:
    clock = split_time(cell)[1] or cell
    span = minutes_in(clock) if re.search(r"\d[:h]\d|[apAP][mM]$", clock) else None
    return [span] if span else _COUNTED_TIME.findall(cell)


def _as_date(cell: str) -> Collection[object]:
    return [True] * is_date(cell)


def _as_cause(cell: str) -> Collection[object]:
    return {_CAUSES.get(heading_key(cell))} - {None}


_START = r"\b(start|begin|began|from|opened|reported|debut|lincident|inicio|beginn|creat|von\b)"
_END = r"\b(end|resum|restor|resol|clear|closed|until|to\b|fin\b|reprise|bis\b)"
_ROLES = {
    "minutes": Role(
        "minutes, duration min, duration minutes, duration, length min, min delay, delay min, duree",
        as_length,
        r"^(?!.*\b(estimate|gap|km|mile))(.*\b(duration|duree|duracion|dauer|length|delay)\b|(min(ute)?s|seconds|hours)\b)",
    ),
    "cause": Role(
        "gtfs cause, cause, reason, causa, motif, grund", _as_cause, r"\b(cause|reason|type|category)"
    ),
    "end": Role("end time", _as_moment, _END),
    "start": Role("start time", _as_moment, rf"{_START}|^(time|date ?time|timestamp|heure|hora)$"),
    "end_date": Role("end date", _as_date, _END),
    "date": Role("date, start date", _as_date, rf"{_START}|\b(date|jour|fecha|datum)\b"),
}


@dataclass(frozen=True)
class History:
    """The history is the outages in an agency's table."""

    outages: tuple[tuple[Cause | None, float], ...] = ()
    """The cause and the minutes of each."""
    findings: Findings = field(default_factory=Findings)


def read_history(path: Path, settings: OutageSettings) -> History:
    needs = (("minutes",), ("start", "end"))
    kind = TableKind(
        section="outage",
        noun="history",
        options=settings,
        roles=_ROLES,
        needs=needs,
        sheets="all",
        unit=settings.unit,
    )
    file, causes = TableFile(path, kind), _causes(settings)
    every = list(_lengths(file))
    found = [(written, minutes) for written, minutes in every if minutes > SHORTEST_MIN]
    layout = file.sheets[0].layout
    no_unit = "minutes" in layout.roles and not (
        kind.unit or unit_in(layout.heading(layout.roles["minutes"]))
    )
    if not found:
        first = next((f"; {sheet.faults.first.cause}" for sheet in file.sheets if sheet.faults.first), "")
        hours = [kind.suggest("unit", values=["hours"])] * bool(no_unit and every)
        raise UnsettledError(path, f"it holds no outage of ten minutes or more{first}", hours)
    outages = tuple((causes.get(heading_key(written)), minutes) for written, minutes in found)
    usual, doubts = (
        median(minutes for _, minutes in outages),
        [*_on_causes(file, found, causes), *_on_clocks(file)],
    )
    if no_unit and usual > _LONGEST_USUAL_MIN:
        text = f"The median in {path.name} is {usual / 60:.0f} hours. Are these seconds (outage.unit)?"
        doubts.append(Doubt(text, [kind.suggest("unit", values=["seconds", "minutes"])]))
    caused, short = sum(cause is not None for cause, _ in outages), len(every) - len(found)
    account = (
        f"It is read as {file.columns()}. That makes {counted(len(outages), 'outage')}"
        f"{f' on {len(file.sheets)} sheets' * (len(file.sheets) > 1)}, of {usual:,.0f} min at the median;"
        f" {f'{caused:,} have a cause' if caused else 'no cause was read'}."
    ) + f" Those under ten minutes ({short:,}) are left out." * bool(short)
    return History(outages, file.findings(account, doubts))


def _causes(settings: OutageSettings) -> dict[str, Cause | None]:
    if unknown := [name for name in settings.causes.values() if heading_key(name) not in _CAUSES]:
        raise InputError(
            "outage.causes", f"{unknown[0]!r} is not unknown or one of {', '.join(get_args(Cause))}"
        )
    return _CAUSES | {heading_key(own): _CAUSES[heading_key(name)] for own, name in settings.causes.items()}


def _lengths(file: TableFile) -> Iterator[tuple[str, float]]:
    """The cause, as written, and the minutes of each outage."""
    seen = set()
    for sheet in file.sheets:
        by_clock = sheet.kind.columns.keys() & {"start", "end", "minutes"} == {"start", "end"}
        for record in sheet.records(["cause"]):
            with record.reading():
                minutes = None if by_clock else record.minutes("minutes")
                minutes = _start_to_end(record) if minutes is None else minutes
                if not 0 <= minutes < MINUTES[-1]:
                    raise record.fault(f"{minutes:g} minutes is not the length of an outage")
                # An outage may have a row for each line. Undated rows may be alike by chance.
                outage = (*map(record.text, ("date", "start", "cause")), minutes)
                if (
                    record.text("start")
                    and any(map(is_date, map(record.text, ("date", "start"))))
                    and outage in seen
                ):
                    sheet.faults.add(record.line, "the same as a row above", "counted once", harmless=True)
                    continue
                seen.add(outage)
                yield record.text("cause"), minutes


def _start_to_end(record: SheetRow) -> float:
    start, end = record.text("start"), record.text("end")
    if not start or not end or is_missing(end):
        raise record.fault("it gives no minutes, nor a start and an end")
    if _COUNTED_TIME.match(start) and _COUNTED_TIME.match(end):
        return round((float(end) - float(start)) * (1440 if float(start) < 1e9 else 1 / 60), 1)
    with suppress(ValueError, TypeError):
        return (datetime.fromisoformat(end) - datetime.fromisoformat(start)) / timedelta(minutes=1)
    (first, starts), (last, ends) = _moment(record, "start", "date"), _moment(record, "end", "end_date")
    if not (first and last):
        # With no date of its own, an end that is earlier in the day is after midnight, or else a slip.
        return ends - starts + (1440 if ends - starts < -720 else 0)
    if first == last:  # The date is not read, so that its format refuses no file needlessly.
        return ends - starts
    first_day, last_day = map(record.sheet.date_of, (first, last))
    if not (first_day and last_day):
        raise record.fault(
            f"{first[:20]!r} or {last[:20]!r} is not a date like the rest (outage.date_format)"
        )
    return ends - starts + 1440 * (last_day - first_day).days


def _moment(record: SheetRow, role: str, date_role: str) -> tuple[str, int]:
    """The date as written, if any, and the minutes from its midnight."""
    text = record.text(role)
    day, clock = split_time(text)
    if not clock:
        day, clock = (text, "0:00") if is_date(text) else (split_time(record.text(date_role))[0], text)
    if (span := minutes_in(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", clock))) is None:
        raise record.fault(f"{role} {text[:40]!r} is not a time")
    return day, span[0]


def _on_clocks(file: TableFile) -> Iterator[Doubt]:
    """A length that is not the time from start to end may be one train's delay."""
    sheet, kind = file.sheets[0], file.kind
    layout, agree = sheet.layout, []
    if layout.roles.keys() >= {"minutes", "start", "end"} and not kind.columns.keys() & {"minutes", "end"}:
        for record in islice(sheet.afresh().records(["cause"]), 100):
            with suppress(InputError):
                agree.append(
                    isclose(record.minutes("minutes") or 0, _start_to_end(record), rel_tol=0.2, abs_tol=2)
                )
    if agree and 2 * sum(agree) < len(agree):
        length = layout.name(layout.roles["minutes"])
        text = f"In {file.path.name}, {length!r} is read as the length, but is not the time from start to end"
        clocks = [
            kind.suggest("columns", r, values=[layout.heading(layout.roles[r])]) for r in ("start", "end")
        ]
        yield Doubt(f"{text} (outage.columns).", clocks)


def _on_causes(file: TableFile, found: list[tuple[str, float]], causes: Collection[str]) -> Iterator[Doubt]:
    sheet, kind = file.sheets[0], file.kind
    if "cause" not in sheet.layout.roles:
        headings = [sheet.layout.headings[at] for at in sheet.layout.unread]
        if near := [heading for heading in headings if re.search(_MAY_BE_CAUSE, heading_key(heading))]:
            text = f"No cause is read from {file.path.name}, so all outages count alike (outage.columns)."
            yield Doubt(text, [kind.suggest("columns", "cause", values=near)])
    if strange := Counter(written for written, _ in found if heading_key(written) not in causes):
        names = [written for written, _ in strange.most_common()]
        text = (
            f"In {file.path.name}, the cause of {counted(strange.total(), 'outage')} is not"
            f" GTFS-realtime's, so is unknown: {listed([repr(n[:40]) for n in names])} (outage.causes)."
        )
        yield Doubt(text, [kind.suggest("causes", n, values=_hinted(n)) for n in names[:_MOST_SUGGESTED]])


def _hinted(written: str) -> list[str]:
    return [cause for cause, hint in _HINTS.items() if re.search(hint, " ".join(words(written)))] or [
        "unknown"
    ]
