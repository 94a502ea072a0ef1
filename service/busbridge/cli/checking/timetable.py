"""This module checks the timetable, and the settings that refer to it."""

from collections.abc import Iterator
from datetime import date, timedelta

from busbridge.alerts.closures.words import route_names
from busbridge.cli.checking.report import Check
from busbridge.messages.words import listed
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile
from busbridge.settings.timetable import TimetableSettings

_SHORT_NOTICE = timedelta(days=14)


def check_timetable(network: Network) -> Iterator[Check]:
    if not network.patterns:
        advice = "no rail route has any trips; to bridge other routes, list them in timetable.rail_routes"
        yield Check(topic="timetable", level="problem", message=advice)
        return
    counts = f"{len(network.routes)} rail routes, {len(network.stations)} stations"
    trains = sum(pattern.trips for pattern in network.patterns)
    yield Check(topic="timetable", level="ok", message=f"{network.agency_name}: {counts}, {trains:,} trains")
    yield from (Check(topic="timetable", level="warning", message=note.text) for note in network.notes)
    running = {route.name for route in network.routes.values()}
    if idle := sorted({route.name for route in network.idle_routes.values()} - running):
        message = (
            f"no trips on route{'s' * (len(idle) > 1)} {listed(idle)}, so outages there cannot be planned"
        )
        yield Check(topic="timetable", level="warning", message=message)
    if lost := [station.name for station in network.stations.values() if station.lat == station.lon == 0]:
        yield Check(topic="timetable", level="problem", message=f"{listed(lost)}: coordinates are 0, 0")


def check_calendar(network: Network, today: date) -> Iterator[Check]:
    lines = network.calendar.lines
    spans = [span for line in lines.values() for span in line.spans]
    if not spans:
        return
    first, last = min(span[0] for span in spans), max(span[1] for span in spans)
    if dateless := sum(not days.spans() for days in network.services):
        message = (
            f"{dateless} of {len(network.services)} service ids have no dates, so their trains never run"
        )
        yield Check(topic="calendar", level="warning", message=message)
    covers = f"covers {first} to {last}"
    stand_ins = network.calendar.stand_ins(today, False)
    if not any(line.covers(today) for line in lines.values()):
        state = "has lapsed" if today > last else f"does not cover {today}"
        message = f"{state}: it {covers}, so plans will borrow a comparable day"
        yield Check(topic="calendar", level="warning", message=message)
    elif stand_ins:
        message = (
            f"does not cover {today} for {route_names(stand_ins, network)}: a comparable day is borrowed"
        )
        yield Check(topic="calendar", level="warning", message=message)
    elif last - today < _SHORT_NOTICE:
        yield Check(topic="calendar", level="warning", message=f"{covers}, and so lapses soon")
    else:
        yield Check(topic="calendar", level="ok", message=covers)


def check_names(network: Network, settings: TimetableSettings, profile: Profile) -> Iterator[Check]:
    """Names in the settings that the timetable does not have."""
    if unknown := [id_ for id_ in settings.rail_routes if id_ not in network.routes]:
        message = f"timetable.rail_routes: the timetable has no trips for {listed(unknown)}"
        yield Check(topic="settings", level="problem", message=message)
    known = network.stations.keys() | {station.name for station in network.stations.values()}
    if unknown := [name for meant in profile.aliases.values() for name in meant if name not in known]:
        message = f"the profile's aliases name stations that the timetable lacks: {listed(unknown)}"
        yield Check(topic="settings", level="warning", message=message)
