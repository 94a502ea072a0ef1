"""This module writes the timetable rows that let journey planners show the bridge buses as buses.

They are one bus route, and trips that never run. A planner drops a route that has no trips, and lets nobody
change at a stop that no trip serves, so the trips call at every kerb that the buses may use.
"""

import csv
import io
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from busbridge.errors import InputError
from busbridge.exports.gtfs import Row
from busbridge.exports.realtime.feeds import is_stop
from busbridge.messages.advice.wording import phrases
from busbridge.railway.gtfs.archive import Member, open_archives
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.kerbs.options import KerbOptions
from busbridge.situation.kerbs.sides import Side

DEFAULT_ROUTE_ID = "busbridge"
_BUS = 3
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def addition(network: Network, kerbs: KerbOptions, settings: NetworkSettings) -> dict[str, list[Row]]:
    """By table."""
    route_id = settings.advice.bus_route_id or DEFAULT_ROUTE_ID
    if route_id in network.other_route_ids or route_id in network.routes:
        raise InputError(settings.gtfs, f"it has a route {route_id} already, and needs no addition")
    name = phrases(settings.advice.languages[0])["bridge_bus"].format(line="", towards="").strip()
    spans = [span for service in network.services for span in service.spans()]
    days = {"start_date": f"{min(spans)[0]:%Y%m%d}", "end_date": f"{max(last for _, last in spans):%Y%m%d}"}
    agency_id = network.routes[max(network.patterns, key=lambda each: each.trips).route_id].agency_id
    route: Row = {"route_id": route_id, "agency_id": agency_id, "route_short_name": ""}
    tables: dict[str, list[Row]] = {
        "routes": [route | {"route_long_name": name[0].upper() + name[1:], "route_type": _BUS}],
        "calendar": [{"service_id": f"{route_id}:never", **dict.fromkeys(_WEEKDAYS, 0), **days}],
        "trips": [],
        "stop_times": [],
    }
    for number, stop_ids in enumerate(dict.fromkeys(_kerb_runs(network, kerbs)), start=1):
        trip_id = f"{route_id}:{number}"
        tables["trips"].append({"route_id": route_id, "service_id": f"{route_id}:never", "trip_id": trip_id})
        for sequence, stop_id in enumerate(stop_ids, start=1):
            at = f"{sequence // 6:02}:{sequence % 6}0:00"
            times = {"arrival_time": at, "departure_time": at}
            tables["stop_times"].append(
                {"trip_id": trip_id, **times, "stop_id": stop_id, "stop_sequence": sequence}
            )
    return tables


def _kerb_runs(network: Network, kerbs: KerbOptions) -> Iterator[tuple[str, ...]]:
    """A run along each pattern that has a hop of its own. A platform stands in where there is no kerb."""
    covered: set[tuple[str, str]] = set()
    for pattern in sorted(network.patterns, key=lambda each: -len(each.stations)):
        if covered.issuperset(hops := list(pairwise(pattern.stations))):
            continue
        covered.update(hops)
        stop_ids = []
        for side in (*(Side(*hop) for hop in hops), Side(*hops[-1][::-1], ending=True)):
            best = kerbs.best(side)
            listed = best.kerb.stop_id if best and is_stop(best.kerb.stop_id, network) else None
            stop_ids.append(listed or network.platform_for(side.station, [pattern.route_id], side.neighbour))
        yield tuple(stop_ids)


def write_merged(tables: dict[str, list[Row]], settings: NetworkSettings, output: Path) -> None:
    """Writes the agency's whole timetable with the rows added, each under its table's own columns."""
    source = settings.required_gtfs()
    with open_archives(source, settings.timetable.max_unzipped_mb) as archives:
        if len(archives) > 1 or ".zip" in archives[0].name.lower():
            raise InputError(
                source, "it holds other zips or several timetables; give the one with the trains"
            )
        members, folder = archives[0].tables, Path(archives[0].name)
        rewritten = {Path(members[name].path) for name in tables if name in members}
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as merged:
            root = source if source.is_dir() else zipfile.Path(source)
            for file in root.joinpath(*folder.parts).iterdir() if folder.parts else root.iterdir():
                if file.is_file() and folder / file.name not in rewritten:
                    with file.open("rb") as given, merged.open(file.name, "w", force_zip64=True) as copy:
                        shutil.copyfileobj(given, copy)
            for name, rows in tables.items():
                with merged.open(f"{name}.txt", "w", force_zip64=True) as copy:
                    text = io.TextIOWrapper(copy, "utf-8", "surrogateescape", newline="")
                    csv.writer(text).writerows(_with_rows(members.get(name), rows, source))
                    text.flush()


def _with_rows(member: Member | None, rows: list[Row], source: Path) -> Iterator[Sequence[object]]:
    with io.TextIOWrapper(
        member.open() if member else io.BytesIO(), "utf-8-sig", "surrogateescape", ""
    ) as text:
        given = csv.reader(text)
        columns = [name.strip() for name in next(given, [])]
        if member and next(iter(rows[0])) not in columns:
            raise InputError(source, f"{member.path} is not plain UTF-8 with commas; add the rows by hand")
        more = [name for name in rows[0] if name not in columns and any(row[name] != "" for row in rows)]
        yield [*columns, *more]
        yield from ([*row, *[""] * (len(columns) + len(more) - len(row))] for row in given if row)
        yield from ([row.get(name, "") for name in (*columns, *more)] for row in rows)
