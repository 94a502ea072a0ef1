"""Builds situations on small invented networks."""

from datetime import UTC, datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder

NOON = datetime(2025, 3, 12, 12, tzinfo=UTC)
"""On a Wednesday."""


def closure(stations, route="R", kind="segment_closed", direction=None):
    return Closure(kind=kind, route_ids=route.split(), direction_id=direction, stations=stations.split())


def incident(*closures, **more):
    return Incident(id="test", alert_ids=("1",), closures=closures, **more)


def builder(network, **settings):
    return SituationBuilder(network, NetworkSettings(**settings))


def build(network, *closures, at=NOON, **settings):
    return builder(network, **settings).build(incident(*closures), at)


def hourly(folder, **trips):
    """Demand settings for these trips in every hour, all of whose riders come. `A_G=100` is from A to G."""
    path = folder / "trips.csv"
    rows = (f"{pair.replace('_', ',')},{count}\n" for pair, count in trips.items())
    path.write_text("origin,destination,trips per hour\n" + "".join(rows))
    return {"file": path, "no_show_share": 0}


def all_stops(situation):
    return sorted(" ".join(line.stops) for line in situation.problem.lines if line.standard)


def said(situation_or_trips):
    return " ".join(assumption.text for assumption in situation_or_trips.assumptions)
