"""An agency's table of past outages."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from busbridge.alerts.closures.model import Cause
from busbridge.errors import InputError
from busbridge.files.table import Record, heading_key, is_total, read_tables
from busbridge.messages.words import counted, listed
from busbridge.situation.duration.curves import MINUTES, SHORTEST_MIN

_COLUMNS = {
    "minutes": ("duration min", "duration minutes", "duration", "length min", "min delay", "delay min"),
    "gtfs cause": ("cause", "reason"),
}
_CAUSES: dict[str, Cause | None] = {
    **{heading_key(cause): cause for cause in get_args(Cause)},
    **{"technical": "TECHNICAL_PROBLEM", "police": "POLICE_ACTIVITY", "medical": "MEDICAL_EMERGENCY"},
    **{"other": "OTHER_CAUSE", "works": "CONSTRUCTION", "unknown": None, "unknowncause": None, "": None},
}
_HOURS_AND_MINUTES = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_MOST_NAMED = 5


@dataclass(frozen=True)
class History:
    outages: tuple[tuple[Cause | None, float], ...] = ()
    """The cause and the minutes of each."""
    warnings: tuple[str, ...] = ()


def read_history(path: Path) -> History:
    outages: list[tuple[Cause | None, float]] = []
    faults: list[InputError] = []
    strange: dict[str, None] = {}
    for record in _records(path, faults):
        written = record.text("gtfs cause")
        if is_total(written):
            continue
        try:
            minutes = _minutes(record)
        except InputError as fault:
            faults.append(fault)
            continue
        if minutes > SHORTEST_MIN:
            outages.append((_CAUSES.get(heading_key(written)), minutes))
            if heading_key(written) not in _CAUSES:
                strange[repr(written)] = None
    if not outages:
        first = f"; {faults[0].cause}" if faults else ""
        raise InputError(path, f"it holds no outage of ten minutes or more{first}")
    warnings = [f"{fault}; the row is skipped" for fault in faults[:_MOST_NAMED]]
    if rest := faults[_MOST_NAMED:]:
        lines = listed([fault.cause.partition(":")[0] for fault in rest], 10)
        warnings.append(f"{path}: skipped {counted(len(rest), 'more row')}: {lines}")
    if strange:
        warnings.append(f"{path}: not GTFS-realtime causes, so taken as unknown: {listed(list(strange))}")
    return History(tuple(outages), tuple(warnings))


def _records(path: Path, faults: list[InputError]) -> Iterator[Record]:
    """Each row is read by itself, since one with a stray delimiter would otherwise end the table."""
    for table in read_tables(path).values():
        if found := table.find_header(_COLUMNS, ["minutes"]):
            header, *rows = (row for row in table.rows() if row[0] >= found[0])
            for row in rows:
                try:
                    for record in replace(table, rows=[header, row].__iter__).records(*found):
                        yield replace(record, table=table)
                except InputError as fault:
                    faults.append(fault)
            return
    raise InputError(path, "found no header row with the column minutes")


def _minutes(record: Record) -> float:
    if clock := _HOURS_AND_MINUTES.fullmatch(record.text("minutes")):
        minutes: float | None = int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60
    else:
        minutes = record.number("minutes")
    if minutes is None:
        raise record.fault("it gives no minutes")
    if not 0 <= minutes < MINUTES[-1]:
        raise record.fault(f"{record.text('minutes')} minutes is not the length of an outage")
    return minutes
