"""This module checks an alert feed against the timetable, and the profile against both."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from fnmatch import fnmatchcase

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.decoding.model import Snapshot
from busbridge.alerts.reading.languages.coverage import coverage
from busbridge.alerts.reading.lines import Lines
from busbridge.alerts.reading.profiles import BUILT_IN, find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.cli.checking.report import Check, Level
from busbridge.messages.words import listed
from busbridge.railway.network.model import Network
from busbridge.railway.network.modes import is_rail
from busbridge.settings.alerts import Profile

_FEW = 0.1
"""Share of alerts that a profile may fail to understand, and still fit."""


def check_ids(snapshot: Snapshot, network: Network, profile: Profile) -> Iterator[Check]:
    """Selectors that say they are about buses or ferries are left out."""
    selectors = [
        selector
        for alert in snapshot.alerts
        for selector in alert.selectors
        if (selector.route_type is None or is_rail(selector.route_type))
        and selector.route_id not in network.other_route_ids
    ]
    lines = Lines(network, profile)
    routes = {selector.route_id for selector in selectors if selector.route_id}
    stops = {selector.stop_id for selector in selectors if selector.stop_id}
    yield from _resolved("route", routes, {id_ for id_ in routes if not lines.of_route(id_)})
    yield from _resolved("stop", stops, stops - network.station_of.keys() - network.other_stop_ids)
    if not profile.any_agency and network.agency_ids != {""}:
        agencies = {selector.agency_id for selector in selectors if selector.agency_id}
        yield from _resolved("agency", agencies, agencies - network.agency_ids)


def check_readings(snapshot: Snapshot, readings: Sequence[Reading]) -> Iterator[Check]:
    counts = Counter(reading.verdict for reading in readings)
    as_of = f" as of {snapshot.timestamp:%Y-%m-%d %H:%M} UTC" if snapshot.timestamp else ""
    verdicts = f"{counts['closure']} closures, {counts['review']} for review, {counts['ignored']} ignored"
    if readings:
        yield Check(topic="alerts", level="ok", message=f"read{as_of}: {verdicts}")
    else:
        yield Check(
            topic="alerts", level="warning", message=f"none in the feed{as_of}, so no ids were checked"
        )
    if (texts := coverage(readings)).languages:
        unread = f" For review: {listed(texts.for_review)}." if texts.for_review else ""
        yield Check(topic="alerts", level="warning" if unread else "ok", message=texts.sentence + unread)
    if faulty := [alert for alert in snapshot.alerts if alert.fault]:
        message = f"could not be read in full: {listed([alert.id for alert in faulty])} ({faulty[0].fault})"
        yield Check(topic="alerts", level="warning", message=message)


def suggest_profile(
    snapshot: Snapshot, network: Network, chosen: str, custom: Mapping[str, Profile]
) -> tuple[str, Check]:
    """The one written for this agency, else the one that leaves fewest alerts for review."""
    profiles = {name: find_profile(name, custom) for name in dict.fromkeys([chosen, *BUILT_IN, *custom])}
    agency = network.agency_name.casefold()
    made_for = {
        n for n, p in profiles.items() if any(fnmatchcase(agency, a.casefold()) for a in p.agency_names)
    }
    readings = {name: AlertReader(network, profile).read(snapshot) for name, profile in profiles.items()}
    # Another agency's rules may let go of a text that is not understood, which is no better fit.
    reviews = {
        name: sum(r.verdict == "review" and r.understood for r in found) for name, found in readings.items()
    }
    best = min(profiles, key=lambda name: (name not in made_for, reviews[name]))
    if best == chosen or chosen in made_for:
        texts = coverage(readings[chosen])
        if len(texts.for_review) > _FEW * sum(texts.languages.values()):
            message = (
                f"{chosen} lacks this feed's wording: add its language or phrases"
                " (see docs/getting-started/alerts.md)"
            )
            return chosen, Check(topic="profile", level="warning", message=message)
        return chosen, Check(topic="profile", level="ok", message=f"{chosen} seems to fit")
    if best not in made_for:
        message = (
            f"{best} may fit better than {chosen}: {reviews[best]} alerts for review, not {reviews[chosen]}"
        )
        return best, Check(topic="profile", level="warning", message=message)
    pairs = zip(readings[best], readings[chosen], strict=True)
    differ = sum((a.verdict, a.closures) != (b.verdict, b.closures) for a, b in pairs)
    message = f"{best} is written for this agency, so use --profile {best}"
    if differ and chosen in BUILT_IN:
        message += f"; {chosen} reads {differ} of these alerts otherwise"
        return best, Check(topic="profile", level="problem", message=message)
    return best, Check(topic="profile", level="warning", message=message)


def _resolved(kind: str, ids: Set[str], unknown: Set[str]) -> Iterator[Check]:
    if unknown:
        level: Level = "problem" if 2 * len(unknown) > len(ids) else "warning"
        message = (
            f"{len(unknown)} of {len(ids)} {kind} ids are not in the timetable: {listed(sorted(unknown))}"
        )
        yield Check(topic="alerts", level=level, message=message)
    elif ids:
        yield Check(topic="alerts", level="ok", message=f"every {kind} id is in the timetable ({len(ids)})")
