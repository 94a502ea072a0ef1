"""The shuttle as a static GTFS feed, for journey planners."""

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from busbridge.errors import InputError
from busbridge.exports.colours import line_colours
from busbridge.exports.trips import Trip, duties_of
from busbridge.exports.words import zone_of
from busbridge.files.characters import one_line
from busbridge.messages.plan.model import Plan, PlanLine

Row = dict[str, object]

_AGENCY_ID = "busbridge"
_BUS = 3
_APPROXIMATE = 0


def shuttle_gtfs(plans: Sequence[Plan]) -> bytes:
    plans = [plan for plan in plans if any(duty.trips for duty in duties_of(plan))]
    if not plans:
        raise InputError("GTFS export", "no bus has a timed trip; it needs an alert's plan that sends buses")
    tables: dict[str, list[Row]] = defaultdict(list, agency=[_agency(plans)])
    for plan in plans:
        for name, row in _rows(plan):
            tables[name].append(row)
    tables["stops"] = list({row["stop_id"]: row for row in tables["stops"]}.values())
    days = sorted({str(trip["service_id"]) for trip in tables["trips"]})
    tables["calendar_dates"] = [{"service_id": day, "date": day, "exception_type": 1} for day in days]
    tables["feed_info"] = [_feed_info(plans, days)]
    return _zipped(tables)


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
        "agency_timezone": zone_of(first),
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
    trips: dict[PlanLine, set[Trip]] = defaultdict(set)
    for duty in duties_of(plan):
        for trip in duty.trips:
            trips[duty.line].add(trip)
    for line in sorted(trips, key=plan.lines.index):
        route_id = f"{plan.incident_id}:{line.code}"
        yield "routes", _route(plan, line, route_id)
        in_order = sorted(trips[line], key=lambda trip: (trip.calls[0].at, trip.outbound, len(trip.calls)))
        for number, trip in enumerate(in_order, start=1):
            yield from _trip_rows(trip, route_id, f"{route_id}:{number}", zone_of(plan))
    served = {call.stop_id for line in trips for trip in trips[line] for call in trip.calls}
    stations = {s.id: s for s in plan.stations if s.lat is not None and s.lon is not None}
    for stop_id in sorted(served):
        if (stop := stations.get(stop_id)) is None:
            raise InputError("GTFS export", f"the plan has no coordinates for the stop {stop_id}")
        yield (
            "stops",
            {"stop_id": stop_id, "stop_name": stop.name, "stop_lat": stop.lat, "stop_lon": stop.lon},
        )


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


def _trip_rows(trip: Trip, route_id: str, trip_id: str, zone: tzinfo) -> Iterator[tuple[str, Row]]:
    day = trip.calls[0].at.astimezone(zone).date()
    if trip.calls[0].at < _day_start(day, zone):
        day -= timedelta(days=1)
    row: Row = {
        "route_id": route_id,
        "service_id": f"{day:%Y%m%d}",
        "trip_id": trip_id,
        "trip_headsign": trip.calls[-1].stop_name,
        "direction_id": 0 if trip.outbound else 1,
    }
    yield "trips", row
    for sequence, call in enumerate(trip.calls, start=1):
        seconds = round((call.at - _day_start(day, zone)).total_seconds())
        at = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        row = {"trip_id": trip_id, "arrival_time": at, "departure_time": at, "stop_id": call.stop_id}
        yield "stop_times", row | {"stop_sequence": sequence, "timepoint": _APPROXIMATE}


def _day_start(day: date, zone: tzinfo) -> datetime:
    """GTFS counts from twelve hours before noon, which is not midnight when the clocks change."""
    return datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)


def _zipped(tables: dict[str, list[Row]]) -> bytes:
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
