"""Alerts in, readings out."""

from datetime import UTC, datetime
from fnmatch import fnmatchcase

from busbridge.alerts.closures.model import Period, Reading
from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.from_text import TextPlacer
from busbridge.alerts.reading.lines import Lines
from busbridge.alerts.reading.scope import Scope, ScopeReader, Tags
from busbridge.alerts.reading.text.clauses import AlertWords, TooLong
from busbridge.alerts.reading.text.mentions import Context
from busbridge.alerts.reading.text.names import Gazetteer
from busbridge.alerts.reading.text.phrases import Phrasebook
from busbridge.alerts.reading.verdict import Decision, decide
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile, Rule

_HEADLINE_CHARACTERS = 400
_MANY_TRIPS = 6
"""An alert that lists this many trips may be closing a line trip by trip."""
_REMEMBERED = 2048


class AlertReader:
    def __init__(self, network: Network, profile: Profile) -> None:
        self._network, self._profile = network, profile
        self._lines = Lines(network, profile)
        self._scopes = ScopeReader(network, profile, self._lines)
        self._phrasebook = Phrasebook(profile.wording)
        self._gazetteer = Gazetteer(network, profile, self._phrasebook)
        self._known: dict[Alert, Reading] = {}

    def read(self, snapshot: Snapshot) -> list[Reading]:
        """One reading for each alert, in order. An alert that was read lately is not read again."""
        readings = [self._known.get(alert) or self._reading(alert) for alert in snapshot.alerts]
        kept = self._known if len(self._known) < _REMEMBERED and snapshot.differential else {}
        self._known = kept | dict(zip(snapshot.alerts, readings, strict=True))
        return readings

    def _reading(self, alert: Alert) -> Reading:
        scope = Scope()
        try:
            scope = self._scopes.read(alert.selectors)
            decision = _checked(alert, scope, self._decide(alert, scope))
        except TooLong:
            decision = Decision("review", "its text is too long to be read with confidence", "text")
        except Exception as error:  # One odd alert must not cost the rest of the snapshot.
            decision = Decision("review", f"could not be read ({type(error).__name__}: {error})")
        closed = tuple(dict.fromkeys(id_ for closure in decision.closures for id_ in closure.route_ids))
        kind = " ".join(filter(None, [alert.effect, alert.category and f'"{alert.category[:60]}"']))
        return Reading(
            alert_id=alert.id,
            verdict=decision.verdict,
            reason=f"{kind}: {decision.reason}" if kind else decision.reason,
            basis=decision.basis,
            closures=decision.closures,
            route_ids=closed or scope.route_ids,
            periods=tuple(Period(start=_moment(start), end=_moment(end)) for start, end in alert.periods_s),
            headline=" ".join((alert.header or alert.description).split())[:_HEADLINE_CHARACTERS],
        )

    def _decide(self, alert: Alert, scope: Scope) -> Decision:
        rule = next((rule for rule in self._profile.rules if _matches(rule, alert)), Rule(means="see_text"))
        if rule.means == "nothing":
            return Decision("ignored", "this type of alert is never an outage")
        if scope.lines:
            return decide(self._evidence(alert, rule, scope))
        many_trips = len(scope.trips) >= _MANY_TRIPS
        tags_something = any(selector != Selector() for selector in alert.selectors)
        if tags_something and not scope.unknown and not many_trips:
            return Decision(
                "ignored", "about single trips" if scope.trips else "not about a rail route or station"
            )
        # The entities place it nowhere, so the text is tried against the whole network.
        anywhere = Scope(lines={line: Tags() for line in self._lines.all})
        rule = rule.model_copy(update={"means": "see_header"}) if many_trips else rule
        decision = decide(self._evidence(alert, rule, anywhere))
        if decision.verdict == "ignored" or not tags_something:
            return decision
        why = (
            f"it lists {len(scope.trips)} trips"
            if many_trips
            else f"the timetable lacks {_some(scope.unknown)}"
        )
        return decision._replace(verdict="review", reason=f"may be an outage, but {why}")

    def _evidence(self, alert: Alert, rule: Rule, scope: Scope) -> Evidence:
        stations = scope.stations.union(*(line.stations for line in scope.lines))
        context = Context(self._network, self._phrasebook, self._gazetteer, stations, scope.stations)
        more = alert.description if alert.header and rule.means != "see_header" else ""
        words = AlertWords(alert.header or alert.description, more, context, self._profile.directions)
        return Evidence(rule, words, TextPlacer(self._network, self._profile, self._lines, scope, words))


def _matches(rule: Rule, alert: Alert) -> bool:
    category = (alert.category or "").casefold()
    return (not rule.effects or (alert.effect or "UNKNOWN_EFFECT") in rule.effects) and (
        not rule.categories or any(fnmatchcase(category, wanted.casefold()) for wanted in rule.categories)
    )


def _checked(alert: Alert, scope: Scope, decision: Decision) -> Decision:
    """What the alert's own faults, and the timetable's gaps, do to the decision."""
    if alert.fault:
        return decision._replace(verdict="review", reason=f"part of it could not be read: {alert.fault}")
    if decision.verdict == "ignored":
        return decision
    if alert.periods_s and all(start and end and end < start for start, end in alert.periods_s):
        return decision._replace(verdict="review", reason="an outage whose period ends before it starts")
    if decision.verdict == "review" and scope.lines and not any(line.stations for line in scope.lines):
        return decision._replace(reason="may be an outage, but the timetable has no trains on its routes")
    if scope.unknown and scope.lines:
        return decision._replace(reason=f"{decision.reason}; the timetable lacks {_some(scope.unknown)}")
    return decision


def _some(unknown: list[str]) -> str:
    first, *rest = dict.fromkeys(unknown)
    return first[:60] + (f" and {len(rest)} more" if rest else "")


def _moment(posix_s: int | None) -> datetime | None:
    return None if posix_s is None else datetime.fromtimestamp(posix_s, UTC)
