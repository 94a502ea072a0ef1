"""Runs every check of one network. An input that cannot be read does not hide faults in the others."""

from collections.abc import Iterator
from datetime import datetime

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.model import Snapshot
from busbridge.alerts.polling.source import FeedSource
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.cli.checking.feed import check_ids, check_readings, suggest_profile
from busbridge.cli.checking.report import Check, Report, Topic
from busbridge.cli.checking.timetable import check_calendar, check_names, check_timetable
from busbridge.dispatch.fleet.file import load_fleet
from busbridge.errors import InputError
from busbridge.messages.words import counted
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder
from busbridge.situation.demand.load import load_demand

_NO_ALERTS = Snapshot(timestamp=None, differential=False, alerts=(), deleted=())


def check_inputs(
    network: Network, settings: NetworkSettings, now: datetime
) -> tuple[Report, list[InputError]]:
    """The report, and the errors of the inputs that could not be read at all."""
    profile = find_profile(settings.profile, settings.profiles)
    checks = [
        *check_timetable(network),
        *check_calendar(network, now.astimezone(network.timezone).date()),
        *check_names(network, settings.timetable, profile),
    ]
    errors: list[InputError] = []

    def failed(topic: Topic, error: InputError) -> None:
        errors.append(error)
        checks.append(Check(topic=topic, level="problem", message=str(error)))

    files: dict[Topic, Iterator[Check]] = {
        "demand": _demand(network, settings),
        "fleet": _fleet(network, settings),
    }
    for topic, found in files.items():
        try:
            checks.extend(found)
        except InputError as error:
            failed(topic, error)
    snapshot = _NO_ALERTS
    if settings.feed.source is None:
        checks.append(
            Check(topic="alerts", level="warning", message="not checked: give --alerts or feed.source")
        )
    else:
        try:
            source = FeedSource(settings.feed)
            snapshot = decode_snapshot(source.fetch() or b"", source.name, settings.alerts)
            checks += check_readings(snapshot, AlertReader(network, profile).read(snapshot))
            checks += check_ids(snapshot, network, profile)
        except InputError as error:
            failed("alerts", error)
    suggested, fit = suggest_profile(snapshot, network, settings.profile, settings.profiles)
    checks += [fit] if snapshot.alerts or fit.level != "ok" else []
    fits = all(check.level != "problem" for check in checks)
    return Report(
        network_id=settings.network_id, fits=fits, suggested_profile=suggested, checks=tuple(checks)
    ), errors


def _demand(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    """Building situations also reads the road times, and places the settings of stations and lines."""
    file = settings.demand.file
    demand, warnings = load_demand(network, StationLookup(network), settings.demand)
    yield Check(
        topic="demand", level="ok", message=f"{file.name}: {demand.account}" if file else demand.account
    )
    yield from (Check(topic="demand", level="warning", message=warning) for warning in warnings)
    read_already = settings.demand.model_copy(update={"file": None})
    others = SituationBuilder(network, settings.model_copy(update={"demand": read_already})).warnings
    yield from (Check(topic="demand", level="warning", message=warning) for warning in others)


def _fleet(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    fleet = load_fleet(settings.fleet)
    depots = {bus.depot for bus in fleet.buses(fleet.size) if bus.depot}
    message = counted(fleet.size, "bus") + (f" from {counted(len(depots), 'depot')}" if depots else "")
    if settings.fleet.buses is None and not fleet.listed and fleet.size:
        message += "; the number is a guess until fleet.buses or the fleet file gives it"
    yield Check(topic="fleet", level="ok" if fleet.size else "warning", message=message)
    for warning in fleet.warnings(network.stations.values()):
        yield Check(topic="fleet", level="warning", message=warning)
