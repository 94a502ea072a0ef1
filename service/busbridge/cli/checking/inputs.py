"""This module runs every check of one network. An unreadable input hides no fault in the others."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.model import Snapshot
from busbridge.alerts.lessons.reader import taught_reader
from busbridge.alerts.polling.source import FeedSource
from busbridge.alerts.reading.profiles import find_profile
from busbridge.cli.checking import tables
from busbridge.cli.checking.feed import check_ids, check_readings, suggest_profile
from busbridge.cli.checking.kerbs import check_kerbs
from busbridge.cli.checking.pasting import as_toml
from busbridge.cli.checking.report import Check, CheckReport, Topic
from busbridge.cli.checking.timetable import check_calendar, check_names, check_timetable
from busbridge.errors import InputError
from busbridge.files.doubts import UnsettledError
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder

_NO_ALERTS = Snapshot(timestamp=None, differential=False, alerts=(), deleted=())


def check_inputs(
    network: Network, settings: NetworkSettings, now: datetime, within: Sequence[str] = ()
) -> tuple[CheckReport, list[InputError]]:
    """The report, and the errors of the inputs that could not be read at all.

    `within` is the table of the settings file that holds this network, if it has several.
    """
    profile = find_profile(settings.profile, settings.profiles)
    checks = [
        *check_timetable(network),
        *check_calendar(network, now.astimezone(network.timezone).date()),
        *check_names(network, settings.timetable, profile),
    ]
    errors: list[InputError] = []

    def failed(topic: Topic, error: InputError) -> None:
        errors.append(error)
        suggestions = tuple(error.suggestions) if isinstance(error, UnsettledError) else ()
        checks.append(Check(topic=topic, level="problem", message=str(error), suggestions=suggestions))

    files: dict[Topic, Iterator[Check]] = {
        "demand": tables.check_demand(network, settings),
        "roads": tables.check_roads(network, settings),
        "history": tables.check_history(network, settings),
        "settings": _other_inputs(network, settings),
        "fleet": tables.check_fleet(network, settings),
        "borrowing": tables.check_borrowing(network, settings),
        "ridership": tables.check_ridership(network, settings),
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
            reader = taught_reader(network, profile, settings.alerts)
            checks += check_readings(snapshot, reader.read(snapshot))
            checks += [Check(topic="alerts", level="warning", message=text) for text in reader.warnings]
            checks += check_ids(snapshot, network, profile)
        except InputError as error:
            failed("alerts", error)
    suggested, fit = suggest_profile(snapshot, network, settings.profile, settings.profiles)
    checks += [fit] if snapshot.alerts or fit.level != "ok" else []
    fits = all(check.level != "problem" for check in checks)
    to_paste = as_toml((suggestion for check in checks for suggestion in check.suggestions), within)
    report = CheckReport(
        network_id=settings.network_id,
        fits=fits,
        suggested_profile=suggested,
        checks=tuple(checks),
        settings=to_paste,
    )
    return report, errors


def _other_inputs(network: Network, settings: NetworkSettings) -> Iterator[Check]:
    """All else that building a situation reads, such as the settings of stations and lines."""
    without_tables = {
        "demand": DemandSettings(),
        "roads": settings.roads.model_copy(update={"file": None}),
        "outage": settings.outage.model_copy(update={"history": None}),
    }
    builder = SituationBuilder(network, settings.model_copy(update=without_tables))
    for warning in builder.warnings:
        yield Check(topic="settings", level="warning", message=warning)
    yield from check_kerbs(network, settings, builder.streets)
