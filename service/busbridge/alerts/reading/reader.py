"""This module gives each alert of a snapshot its reading: the verdict, closures, times and cause."""

from datetime import UTC, datetime
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from typing import Any, NamedTuple

from busbridge.alerts.closures.model import Period, Reading
from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.lines import Lines
from busbridge.alerts.reading.placing.from_text import TextPlacer
from busbridge.alerts.reading.scope import Scope, ScopeReader, Tags
from busbridge.alerts.reading.text.alert_words import TextTooLong
from busbridge.alerts.reading.text.texts import TextReader
from busbridge.alerts.reading.verdict import Decision, decide
from busbridge.alerts.reading.when.cause import why
from busbridge.alerts.reading.when.schedule import AHEAD
from busbridge.alerts.reading.when.timing import timing
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile, Rule

_HEADLINE_CHARACTERS = 400
_MANY_TRIPS = 6
"""An alert that lists this many trips may be closing a line trip by trip."""
_REMEMBERED = 2048


class _Known(NamedTuple):
    reading: Reading
    at: datetime


class AlertReader:
    """An alert reader reads one network's alerts by the rules of a profile."""

    def __init__(self, network: Network, profile: Profile) -> None:
        self._network, self._profile = network, profile
        self._lines = Lines(network, profile)
        self._scopes = ScopeReader(network, profile, self._lines)
        self._texts = TextReader(network, profile)
        self._rule_for = lru_cache(maxsize=256)(partial(_rule_for, profile))
        self._known: dict[Alert, _Known] = {}

    def read(self, snapshot: Snapshot, now: datetime | None = None) -> list[Reading]:
        """One reading for each alert, in order.

        "Tonight" counts from the snapshot's own time, else `now`, else the clock. An alert that is still in
        the feed is not read again, so its reading does not drift from one snapshot to the next.
        """
        at = snapshot.timestamp or now or datetime.now(UTC)
        known = [self._remembered(alert, at) for alert in snapshot.alerts]
        kept = self._known if len(self._known) < _REMEMBERED and snapshot.differential else {}
        self._known = kept | dict(zip(snapshot.alerts, known, strict=True))
        return [reading for reading, _ in known]

    def read_again(self) -> None:
        """Brings the alerts that are remembered up to date, each as of when it was first seen."""
        self._known = {alert: _Known(self._reading(alert, at), at) for alert, (_, at) in self._known.items()}

    def _remembered(self, alert: Alert, at: datetime) -> _Known:
        known = self._known.get(alert)
        # Hours that repeat are written out only so far ahead.
        if known and (
            len(known.reading.periods) <= max(1, len(alert.periods_s)) or at < known.at + AHEAD / 2
        ):
            return known
        return _Known(self._reading(alert, at), at)

    def _reading(self, alert: Alert, at: datetime) -> Reading:
        scope, evidence = Scope(), None
        periods = tuple(map(_period, alert.periods_s))
        more: dict[str, Any] = {"periods": periods}
        try:
            scope = self._scopes.read(alert.selectors)
            decision, evidence = self._decide(alert, scope)
            decision = _checked(alert, scope, decision)
            if decision.verdict != "ignored":
                cause = why(alert, evidence.placer if evidence and evidence.is_read else None)
                when = timing(periods, evidence, cause, at)
                more = {"cause": cause.cause, "periods": when.periods}
                more |= {"planned": when.planned, "resumes_at": when.resumes_at}
                if when.doubt and decision.verdict == "closure":
                    decision = decision._replace(verdict="review", reason=when.doubt, basis="text")
        except TextTooLong:
            decision = Decision(
                "review", "its text is too long to be read with confidence", "text", (), False
            )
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
            headline=" ".join((alert.header or alert.description).split())[:_HEADLINE_CHARACTERS],
            language=evidence.words.language if evidence else None,
            understood=decision.understood,
            **more,
        )

    def _decide(self, alert: Alert, scope: Scope) -> tuple[Decision, Evidence | None]:
        rule = self._rule_for(alert.effect, alert.category)
        if rule.means == "nothing":
            return Decision("ignored", "this type of alert is never an outage"), None
        if scope.lines:
            evidence = self._evidence(alert, rule, scope)
            return self._verdict(evidence), evidence
        many_trips = len(scope.trips) >= _MANY_TRIPS
        tags_something = any(selector != Selector() for selector in alert.selectors)
        if tags_something and not scope.unknown and not many_trips:
            reason = "about single trips" if scope.trips else "not about a rail route or station"
            return Decision("ignored", reason), None
        # The entities place it nowhere, so the text is tried against the whole network.
        anywhere = Scope(lines={line: Tags() for line in self._lines.all})
        rule = rule.model_copy(update={"means": "see_header"}) if many_trips else rule
        evidence = self._evidence(alert, rule, anywhere)
        decision = self._verdict(evidence)
        if decision.verdict == "ignored" or not tags_something:
            return decision, evidence
        lack = (
            f"it lists {len(scope.trips)} trips"
            if many_trips
            else f"the timetable lacks {_some(scope.unknown)}"
        )
        return decision._replace(verdict="review", reason=f"may be an outage, but {lack}"), evidence

    def _verdict(self, evidence: Evidence) -> Decision:
        decision = decide(evidence)
        let_go = decision.verdict == "ignored" and evidence.rule.means != "see_header"
        if let_go and self._texts.is_doubtful(evidence.words):
            return Decision("review", "its text may be in a language that is not read", "text", (), False)
        return decision

    def _evidence(self, alert: Alert, rule: Rule, scope: Scope, language: str | None = None) -> Evidence:
        stations = scope.stations.union(*(line.stations for line in scope.lines))
        words, is_read = self._texts.of(
            alert,
            stations,
            scope.stations,
            header_only=rule.means == "see_header" and language is None,
            language=language,
        )
        return Evidence(
            rule, words, TextPlacer(self._network, self._profile, self._lines, scope, words), is_read
        )


def _rule_for(profile: Profile, effect: str | None, category: str | None) -> Rule:
    for rule in profile.rules:
        of_effect = not rule.effects or (effect or "UNKNOWN_EFFECT") in rule.effects
        of_category = any(fnmatchcase((category or "").casefold(), c.casefold()) for c in rule.categories)
        if of_effect and (of_category or not rule.categories):
            return rule
    return Rule(means="see_text")


def _checked(alert: Alert, scope: Scope, decision: Decision) -> Decision:
    """What the alert's own faults, and the timetable's gaps, do to the decision."""
    if alert.fault:
        return decision._replace(verdict="review", reason=f"part of it could not be read: {alert.fault}")
    if decision.verdict == "ignored":
        return decision
    if scope.mismatch:
        return decision._replace(verdict="review", reason=f"may be an outage, but {scope.mismatch}")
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


@lru_cache(maxsize=1 << 13)
def _period(bounds_s: tuple[int | None, int | None]) -> Period:
    start, end = (None if bound is None else datetime.fromtimestamp(bound, UTC) for bound in bounds_s)
    return Period(start=start, end=end)
