"""This module writes the shuttle as a static GTFS feed, for journey planners."""

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import groupby

from busbridge.errors import InputError
from busbridge.exports.colours import line_colours
from busbridge.exports.trips import TimedTrip, duties_of
from busbridge.files.characters import one_line
from busbridge.messages.plan.model import Direction, Plan, PlanLine
from busbridge.messages.plan.streets import MAP_CREDIT

Row = dict[str, object]

_AGENCY_ID = "busbridge"
_BUS = 3
_APPROXIMATE = 0
_MAP_ATTRIBUTION: Row = {
    "organization_name": MAP_CREDIT,
    "is_producer": 1,
    "attribution_url": "https://www.openstreetmap.org/copyright",
}


def shuttle_gtfs(plans: Sequence[Plan]) -> bytes:
    plans = [plan for plan in plans if any(duty.trips for duty in duties_of(plan))]
    if not plans:
        raise InputError("GTFS export", "no bus has a timed trip; it needs an alert's plan that sends buses")
    tables: dict[str, list[Row]] = defaultdict(list, agency=[_agency(plans)])
    for plan in plans:
        for name, row in _rows(plan):
            tables[name].append(row)
    tables["stops"] = list({row["stop_id"]: row for row in tables["stops"]}.values())
    if any(row["shape_id"] for row in tables["trips"]):
        tables["shapes"] = list(
            {(r["shape_id"], r["shape_pt_sequence"]): r for r in tables["shapes"]}.values()
        )
        if any(leg.source == "map" for plan in plans for line in plan.lines for leg in line.legs):
            tables["attributions"] = [_MAP_ATTRIBUTION]
    else:
        tables["trips"] = [{name: row[name] for name in row if name != "shape_id"} for row in tables["trips"]]
    days = sorted({str(trip["service_id"]) for trip in tables["trips"]})
    tables["calendar_dates"] = [{"service_id": day, "date": day, "exception_type": 1} for day in days]
    tables["feed_info"] = [_feed_info(plans, days)]
    return zipped(tables)


def _agency(plans: Sequence[Plan]) -> Row:
    first = plans[0]
    if len({(plan.network_id, plan.timezone) for plan in plans}) > 1:
        raise InputError("GTFS export", "the plans are of several networks; export each on its own")
    if not first.agency_name.strip() or not first.agency_url.startswith(("http://", "https://")):
        raise InputError("GTFS export", "the timetable's agency.txt lacks a name or an http(s) address")
    return {
        "agency_id": _AGENCY_ID,
        "agency_name": first.agency_name,
        "agency_url": first.agency_url,
        "agency_timezone": first.zone,
    }


def _feed_info(plans: Sequence[Plan], days: Sequence[str]) -> Row:
    return {
        "feed_publisher_name": plans[0].agency_name,
        "feed_publisher_url": plans[0].agency_url,
        "feed_contact_url": plans[0].agency_url,
        "feed_lang": "und",
        "feed_start_date": days[0],
        "feed_end_date": days[-1],
        "feed_version": " ".join(f"{plan.incident_id}/{plan.revision}" for plan in plans),
    }


def _rows(plan: Plan) -> Iterator[tuple[str, Row]]:
    # Buses that travel together are one trip to a rider.
    trips: dict[str, set[TimedTrip]] = defaultdict(set)
    for duty in duties_of(plan):
        trips[duty.line.id].update(duty.trips)
    stops: dict[str, Row] = {}
    for line in (line for line in plan.lines if trips[line.id]):
        route_id, shapes = f"{plan.incident_id}:{line.code}", dict[str, list[Row]]()
        yield "routes", _route(plan, line, route_id)
        in_order = sorted(trips[line.id], key=lambda trip: (trip.calls[0].at, trip.outbound, len(trip.calls)))
        for number, trip in enumerate(in_order, start=1):
            direction: Direction = "outbound" if trip.outbound else "inbound"
            own = [_stop(plan, line, call.stop_id, direction) for call in trip.calls]
            stops |= {str(row["stop_id"]): row for row in own}
            shape_id = f"{route_id}:{direction}:{len(trip.calls)}"
            if shape_id not in shapes:
                shapes[shape_id] = _shape(line, direction, len(trip.calls) - 1, shape_id)
            ids = {
                "route_id": route_id,
                "trip_id": f"{route_id}:{number}",
                "shape_id": shape_id if shapes[shape_id] else "",
            }
            yield from _trip_rows(trip, ids, [row["stop_id"] for row in own], plan.zone)
        yield from (("shapes", row) for rows in shapes.values() for row in rows)
    yield from (("stops", stops[stop_id]) for stop_id in sorted(stops))


def _stop(plan: Plan, line: PlanLine, station_id: str, direction: Direction) -> Row:
    """The kerb, under the agency's own id if it has one. A platform stands in where no kerb is known."""
    if kerb := line.kerb_at(station_id, direction):
        stop_id = kerb.stop_id or f"{station_id}@{kerb.lat:.5f}:{kerb.lon:.5f}"
        return {"stop_id": stop_id, "stop_name": kerb.name, "stop_lat": kerb.lat, "stop_lon": kerb.lon}
    for stop in plan.stations:
        if stop.id == station_id and stop.lat is not None and stop.lon is not None:
            stop_id = stop.stop_id or stop.id  # A planner refuses a trip that calls at a parent station.
            return {"stop_id": stop_id, "stop_name": stop.name, "stop_lat": stop.lat, "stop_lon": stop.lon}
    raise InputError("GTFS export", f"the plan has no coordinates for the stop {station_id}")


def _shape(line: PlanLine, direction: Direction, hops: int, shape_id: str) -> list[Row]:
    """Of the last hops of that direction. It has no points unless the whole way is known."""
    legs = line.legs_of(direction)[-hops:]
    if any(leg.source == "none" for leg in legs):
        return []
    points = groupby(point for leg in legs for point in leg.path_with_riders)
    return [
        {"shape_id": shape_id, "shape_pt_lat": lat, "shape_pt_lon": lon, "shape_pt_sequence": number}
        for number, ((lon, lat), _) in enumerate(points, start=1)
    ]


def _route(plan: Plan, line: PlanLine, route_id: str) -> Row:
    return {
        "route_id": route_id,
        "agency_id": _AGENCY_ID,
        "route_short_name": f"Shuttle {line.code}",
        "route_long_name": line.name,
        "route_desc": plan.title,
        "route_type": _BUS,
        "route_color": line_colours(plan)[line.id],
        "route_text_color": "FFFFFF",
    }


def _trip_rows(
    trip: TimedTrip, ids: Mapping[str, str], stop_ids: Sequence[object], zone: tzinfo
) -> Iterator[tuple[str, Row]]:
    day = trip.calls[0].at.astimezone(zone).date()
    if trip.calls[0].at < day_start(day, zone):
        day -= timedelta(days=1)
    row: Row = {
        "route_id": ids["route_id"],
        "service_id": f"{day:%Y%m%d}",
        "trip_id": ids["trip_id"],
        "trip_headsign": trip.calls[-1].stop_name,
        "direction_id": 0 if trip.outbound else 1,
        "shape_id": ids["shape_id"],
    }
    yield "trips", row
    for sequence, (call, stop_id) in enumerate(zip(trip.calls, stop_ids, strict=True), start=1):
        seconds = round((call.at - day_start(day, zone)).total_seconds())
        at = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        row = {"trip_id": ids["trip_id"], "arrival_time": at, "departure_time": at, "stop_id": stop_id}
        yield "stop_times", row | {"stop_sequence": sequence, "timepoint": _APPROXIMATE}


def day_start(day: date, zone: tzinfo) -> datetime:
    """GTFS counts from twelve hours before noon, which is not midnight when the clocks change."""
    return datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)


def zipped(tables: dict[str, list[Row]]) -> bytes:
    """The tables as a GTFS zip. The first row of each gives its columns."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, rows in tables.items():
            text = io.StringIO()
            writer = csv.writer(text)
            writer.writerow(rows[0])
            writer.writerows([one_line(str(value)) for value in row.values()] for row in rows)
            # An entry without a date, so that one plan always gives the same bytes.
            entry = zipfile.ZipInfo(f"{name}.txt")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text.getvalue(), zipfile.ZIP_DEFLATED)
    return data.getvalue()
