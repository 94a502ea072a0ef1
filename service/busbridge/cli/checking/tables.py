"""This module checks the agency's tables: how each was read, and what was doubted."""

from collections.abc import Iterator
from pathlib import Path

from busbridge.cli.checking.report import Check, Topic
from busbridge.dispatch.borrowing.lender import Lender
from busbridge.dispatch.fleet.file import load_fleet
from busbridge.files.doubts import Findings
from busbridge.messages.words import counted
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.demand.load import load_demand
from busbridge.situation.duration.history import read_history
from busbridge.situation.roads.file import RoadFile


def check_demand(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    demand, _ = load_demand(network, StationLookup(network), settings.demand)
    yield from _checks("demand", settings.demand.file, demand.findings)


def check_roads(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    if path := settings.roads.file:
        yield from _checks(
            "roads", path, RoadFile(path, network, StationLookup(network), settings.roads).findings
        )


def check_history(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    if path := settings.outage.history:
        yield from _checks("history", path, read_history(path, settings.outage).findings)


def check_fleet(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    fleet = load_fleet(settings.fleet)
    depots = {bus.depot for bus in fleet.buses(fleet.size) if bus.depot}
    message = counted(fleet.size, "bus") + (f" from {counted(len(depots), 'depot')}" if depots else "")
    if settings.fleet.buses is None and not fleet.listed and fleet.size:
        message += "; the number is a guess until fleet.buses or the fleet file gives it"
    yield Check(topic="fleet", level="ok" if fleet.size else "warning", message=message)
    yield from _checks("fleet", settings.fleet.file, fleet.findings)
    for warning in fleet.warnings(network.stations.values()):
        if warning not in fleet.notes:
            yield Check(topic="fleet", level="warning", message=warning)


def check_borrowing(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    """The buses' timetable, and the agencies and routes that the settings name in it."""
    if settings.borrowing.enabled:
        lender = _lender(settings, ridership=None)
        lending = (
            f"{len(lender.routes.lending):,} of {counted(len(lender.routes.names), 'bus route')} may lend"
        )
        yield Check(topic="borrowing", level="ok" if lender.routes.lending else "warning", message=lending)
        yield from (Check(topic="borrowing", level="warning", message=note) for note in lender.warnings)


def check_ridership(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    has_buses = settings.roads.regular_buses and (settings.borrowing.gtfs or network.other_route_ids)
    if (settings.borrowing.enabled or has_buses) and (path := settings.borrowing.ridership):
        lender = _lender(settings, agencies=(), protected_routes=())
        yield from _checks("ridership", path, lender.ridership.findings)


def _lender(settings: NetworkSettings, **changes: object) -> Lender:
    """With some settings put aside, so that a fault in them does not hide another."""
    borrowing = settings.borrowing.model_copy(update=changes)
    return Lender(settings.model_copy(update={"borrowing": borrowing}), lambda *_: [])


def _checks(topic: Topic, path: Path | None, findings: Findings) -> Iterator[Check]:
    if findings.account:
        yield Check(
            topic=topic, level="ok", message=f"{path.name}: {findings.account}" if path else findings.account
        )
    for doubt in findings.doubts:
        yield Check(topic=topic, level="warning", message=doubt.text, suggestions=tuple(doubt.suggestions))
