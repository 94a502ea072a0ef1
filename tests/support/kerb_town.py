"""An invented town: a railway, A to E, runs east, and a bus route runs along the street beside it."""

from datetime import UTC, datetime

from busbridge.messages.steering import Steering
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from tests.support.gtfs import Line, tables, write_tables

AT = datetime(2026, 3, 10, 8, tzinfo=UTC)
STATIONS = "ABCDE"
BLOCK = 0.004
"""Degrees of longitude from one junction to the next, 340 m. Stations are three blocks apart."""


def lon_of(station):
    """Half way along a block."""
    return round(-3 + BLOCK * (3 * STATIONS.index(station) + 1.5), 6)


def town(served=STATIONS, hop_min=3, more=(), places=None, **route):
    """The tables. The street is at latitude 40, with the stop `Be` for eastbound buses and `Bw` opposite."""
    placed = {station: (40.0008, lon_of(station)) for station in STATIONS}
    placed |= {f"{station}e": (39.99992, lon_of(station)) for station in served}
    placed |= {f"{station}w": (40.00008, lon_of(station)) for station in served}
    ways = ([f"{station}e" for station in served], [f"{station}w" for station in reversed(served)])
    buses = [
        Line("10", stops, 20, hop_min, route_type=3, both_ways=False, **route) for stops in ways if stops
    ]
    names = {stop: f"High Street {stop}" for stop in placed if stop not in STATIONS}
    return tables([Line("R", list(STATIONS)), *buses, *more], places=placed | (places or {}), names=names)


def settings_for(folder, found=None, **settings):
    quick = {"solver": {"work_limit": 1}, "fleet": {"buses": 8}}
    return NetworkSettings(gtfs=write_tables(folder / "gtfs", found or town()), **quick | settings)


def planner_for(folder, found=None, **settings):
    return Planner.load(settings_for(folder, found, **settings))


def request_for(planner, close="B:D", **steering):
    (incident,) = incidents_at(
        "default", [supposed_closure(planner.network, close)], AT, network=planner.network
    )
    return PlanRequest(
        [incident], AT, steering={incident.id: Steering(**{"all_stops_only": True} | steering)}
    )


def plan_for(planner, close="B:D", **steering):
    done = planner.plan(request_for(planner, close, **steering))
    assert not done.failures
    return done.plans[0]
