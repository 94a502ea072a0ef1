"""The invented town as an agency would run it: one timetable with blocks, a fleet file, and positions."""

from datetime import timedelta

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.runtime.clock import wall_time
from tests.support.bus_town import AT, bus_line, town, with_blocks
from tests.support.gtfs import write_tables

_HEADWAY_MIN, _TRIP_MIN, _TURN_MIN, _FIRST_MIN = 5, 45, 50, 300
BLOCKS = 2 * _TURN_MIN // _HEADWAY_MIN
RESERVE, AT_WORK = {"901", "902"}, "500"
"""The fleet file lists all three, but the last is working a block."""


def block_of(direction, start_min):
    return (start_min - _TURN_MIN * direction) // _HEADWAY_MIN % BLOCKS


def label_of(block):
    return str(500 + block)


def write_town(folder):
    """The settings, by their dotted names."""
    found = town(bus_line("10", _HEADWAY_MIN))
    found = with_blocks(found, lambda direction, start_min: f"b{block_of(direction, start_min)}")
    found["trips"] = [[*row[:-1], ""] if row[0] == "R" else row for row in found["trips"]]
    rows = (f"{bus},Garage,39.99,-2.96" for bus in (AT_WORK, *sorted(RESERVE)))
    (folder / "fleet.csv").write_text("\n".join(["bus_id,depot,lat,lon", *rows]))
    (folder / "od.csv").write_text("origin,destination,trips\nA,G,1500\nG,A,1200\n")
    return {
        "gtfs": write_tables(folder / "town", found),
        "fleet.file": folder / "fleet.csv",
        "fleet.buses": 3,
        "demand.file": folder / "od.csv",
        "demand.period": "hour",
        "borrowing.enabled": True,
        "solver.work_limit": 30,
    }


def trip_at(block, moment):
    """The id of the trip that the block is on, or has just ended, and how far north that has brought it."""
    minute = (moment - AT.replace(hour=0)) // timedelta(minutes=1)
    direction, start_min = next(
        (direction, start_min)
        for start_min in range(minute - minute % _HEADWAY_MIN, _FIRST_MIN, -_HEADWAY_MIN)
        for direction in (0, 1)
        if block_of(direction, start_min) == block
    )
    share = min((minute - start_min) / _TRIP_MIN, 1)
    return f"s1-{direction}-{start_min}", 40.01 + 0.045 * (1 - share if direction else share)


def trips_between(block, start, end):
    """Those of the block that have further to go after `start`, and begin before `end`."""
    start_min, end_min = ((moment - AT.replace(hour=0)) / timedelta(minutes=1) for moment in (start, end))
    starts = ((way, minute) for minute in range(_FIRST_MIN, int(end_min), _HEADWAY_MIN) for way in (0, 1))
    return {f"s1-{w}-{m}" for w, m in starts if block_of(w, m) == block and m + _TRIP_MIN - 1 > start_min}


def snapshot(moment, on_shuttle=()):
    """Every bus is where the timetable has it, but for those that are at a station with no trip."""
    positions = []
    for block in range(BLOCKS):
        (trip_id, lat), label = trip_at(block, moment), label_of(block)
        lat, lon, trip_id = (40.0, -2.964, None) if label in on_shuttle else (lat, -2.97, trip_id)
        positions.append(VehiclePosition(f"y{label}", lat, lon, label=label, trip_id=trip_id))
    return encode_vehicles(positions, wall_time())
