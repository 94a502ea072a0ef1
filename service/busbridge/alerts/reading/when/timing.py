"""This module works out when an alert is in force: its periods, narrowed by its text."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from busbridge.alerts.closures.model import Period
from busbridge.alerts.closures.spells import joined
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.when.cause import OutageCause
from busbridge.alerts.reading.when.days import UnclearTime, UnknownYear, VagueTime
from busbridge.alerts.reading.when.items import PARTS, TimeItem, TimeItems
from busbridge.alerts.reading.when.schedule import Schedule
from busbridge.alerts.reading.when.sources import APART, outage_times, resumption

_A_NIGHT, _A_DAY_OR_SO, _A_LONG_WEEKEND = (timedelta(hours=hours) for hours in (12, 36, 100))
_SLACK = timedelta(hours=8)
"""A weekend's closure may begin on Friday evening, as the feed's period will show."""
_SOON = timedelta(hours=8)
_AHEAD = timedelta(hours=1)
_ROUND_S = 300


class Timing(NamedTuple):
    """A timing is when an alert is in force, and when trains are expected back."""

    periods: tuple[Period, ...]
    planned: bool = False
    resumes_at: datetime | None = None
    doubt: str | None = None
    from_text: bool = False


def timing(given: tuple[Period, ...], evidence: Evidence | None, why: OutageCause, now: datetime) -> Timing:
    """`now` is when the alert was first seen."""
    found = Timing(given)
    if evidence and evidence.is_read:
        now = now.astimezone(evidence.placer.network.timezone)
        exact = evidence.placer.profile.exact_periods
        if not (exact and given):
            found = _narrowed(given, evidence, why, now)
            if (
                found.doubt
                and evidence.precedent
                and found.doubt == _narrowed((), evidence.precedent, why, now).doubt
            ):
                found = _narrowed(given, evidence, why, now, answered=True)
            found = found._replace(doubt=None) if exact else found
        if not (exact and why.works):
            found = found._replace(resumes_at=_expected(evidence, found, why, now) or found.resumes_at)
    return found._replace(planned=not why.sudden and _is_planned(found, why, now))


def _narrowed(
    given: tuple[Period, ...], evidence: Evidence, why: OutageCause, now: datetime, *, answered: bool = False
) -> Timing:
    """A doubt is `answered` if the desk confirmed a like alert in spite of the very same one."""
    try:
        said_times = outage_times(evidence, why)
        times = [_checked(_as_answered(said) if answered else said, why) for said in said_times]
        if not any(said.items for said in times):
            return Timing(given)
        # "Today" is the day on which the alert began, unless that would have it over while it is in the feed.
        began = given[0].start.astimezone(now.tzinfo) if given and given[0].start else now
        readings = [_within(given, times, why, at) for at in dict.fromkeys(sorted([began, now]))]
        if not (readings := [found for found in readings if found.periods]):
            raise UnclearTime("it gives a time outside the alert's own periods")
        found = next((r for r in readings if any(not p.end or p.end > now for p in r.periods)), readings[0])
        return (
            found._replace(periods=given, from_text=False)
            if found.periods == (given or (Period(),))
            else found
        )
    except UnclearTime as error:
        if answered and isinstance(error, UnknownYear):
            return Timing(given)
        # Periods so short, or so many, were set by someone who knew the hours.
        vague = isinstance(error, VagueTime)
        exact = all(_length(period) <= (_A_LONG_WEEKEND if vague else _A_NIGHT) for period in given)
        return Timing(given, doubt=None if given and exact else f"the text says when, but {error}")


def _as_answered(said: TimeItems) -> TimeItems:
    """Without the words that were not read, and with the usual hours for a part of the day."""
    hours = [PARTS[part] for part in PARTS if part in said.flags and not said.clocks]
    if len(hours) != 1:
        return TimeItems(said.items, said.flags)
    at = max((item.stop for item in said.items), default=0) + APART
    start, end = (
        TimeItem(at, at + 1, "from", minute=hours[0][0]),
        TimeItem(at + 2, at + 3, "until", minute=hours[0][1]),
    )
    return TimeItems([*said.items, start, end], said.flags - PARTS.keys() | {"recurring"})


def _checked(said: TimeItems, why: OutageCause) -> TimeItems:
    if said.unread and not why.sudden:
        raise UnclearTime(f'"{said.unread[0]}" in it was not understood')
    flags = said.flags - {*PARTS, "unclear"} if why.sudden and "recurring" not in said.flags else said.flags
    if not said.clocks and flags & PARTS.keys() and (not said.days or "recurring" in flags):
        raise UnclearTime("it names a part of the day, and no hours")
    if ("exceptions" in flags and said.items) or (
        "unclear" in flags and not any(day.day for day in said.days)
    ):
        raise VagueTime("not in days and hours that can be worked out")
    return TimeItems(said.items, flags)


def _within(given: Sequence[Period], times: Sequence[TimeItems], why: OutageCause, now: datetime) -> Timing:
    bounded = bool(given) and all(period.end for period in given)
    repeats = why.works or len(given) > 1 or (bounded and _length(given[0]) > _A_DAY_OR_SO and not why.sudden)
    periods: list[Period] = []
    resumes_at = None
    for said in times:
        if _is_weekly(said) or (
            len(given) > 1 and not any(day.day or day.named[:2] == "to" for day in said.days)
        ):
            said = TimeItems(said.items, said.flags | {"recurring"})
        found = Schedule(said, now, repeats).periods() or [Period()]
        if len(found) == 1:
            found[0], resumes_at = _softened(found[0], said, why, now)
        periods += [_stretched(period, given) for period in found] if bounded and not said.clocks else found
    both = (_shared(a, b) for a in joined(periods) for b in given or [Period()])
    narrowed = tuple(period for period in both if period)
    return Timing(narrowed, resumes_at=resumes_at and resumes_at.astimezone(UTC), from_text=True)


def _is_weekly(said: TimeItems) -> bool:
    """As "Monday to Friday, 9am to 3pm" is, where "9am Monday to 3pm Friday" is not."""
    order = [item.is_clock for item in said.items]
    days = said.days
    undated = all(day.weekday is not None and not day.day for day in days)
    return (
        order in ([False, False, True, True], [True, True, False, False])
        and undated
        and days[1].role == "until"
    )


def _softened(
    period: Period, said: TimeItems, why: OutageCause, now: datetime
) -> tuple[Period, datetime | None]:
    """An end that is only expected does not end the alert. Returns the period and that end."""
    start = period.start
    # An incident's bare date and hour are when it was posted, whatever they seem to say.
    posted = said.clocks and not any(item.role for item in said.items)
    if why.sudden and start and (posted or not said.days) and start > now + _SOON:
        start = None
    start = None if "now" in said.flags and start and start > now else start
    begun = start is None or start <= now
    stated = any(item.role == "until" for item in said.items)
    if "now" in said.flags and not stated:
        return Period(), None
    if stated:
        expected = "estimate" in said.flags and not why.works and (why.sudden or start is None)
        soft = expected or (why.sudden and begun and len(said.clocks) < 2)
    else:
        # "No trains today" may well last into tomorrow.
        soft = (
            not why.works
            and begun
            and (why.sudden or not any(d.day or d.weekday is not None for d in said.days))
        )
    if (
        why.sudden
        and not said.clocks
        and start
        and start - now < timedelta(days=1)
        and said.days[0].named == "tonight"
    ):
        start, soft = None, True
    return Period(start=start, end=None if soft else period.end), period.end if soft and stated else None


def _stretched(period: Period, given: Sequence[Period]) -> Period:
    """Whole days give way to a bound of the feed's that is near theirs."""
    start, end = period.start, period.end
    for other in given:
        if start and other.start and start - _SLACK <= other.start < start:
            start = other.start
        if end and other.end and end < other.end <= end + _SLACK:
            end = other.end
    return Period(start=start, end=end)


def _shared(a: Period, b: Period) -> Period | None:
    start = max((moment.astimezone(UTC) for moment in (a.start, b.start) if moment), default=None)
    end = min((moment.astimezone(UTC) for moment in (a.end, b.end) if moment), default=None)
    return None if start and end and end <= start else Period(start=start, end=end)


def _expected(evidence: Evidence, found: Timing, why: OutageCause, now: datetime) -> datetime | None:
    said = resumption(evidence)
    if said is None:
        return None
    if not said.items:
        return (now + timedelta(minutes=said.minutes or 0)).astimezone(UTC)
    last = found.periods[-1] if found.periods else Period()
    after = last.end if why.works and found.from_text and not said.days else last.start
    try:
        moment = Schedule(said, max(now, after or now).astimezone(now.tzinfo), False).moment()
    except UnclearTime:
        return None
    return moment and moment.astimezone(UTC)


def _is_planned(found: Timing, why: OutageCause, now: datetime) -> bool:
    """Feeds call a sudden repair maintenance too, and give it an end that rolls on from the present."""
    if not found.periods or not all(period.end for period in found.periods):
        return why.works and found.resumes_at is not None and found.resumes_at > now + _A_DAY_OR_SO
    first = found.periods[0]
    if len(found.periods) > 1 or (first.start and (found.from_text or first.start > now + _AHEAD)):
        return True
    on_the_dot = all(moment.timestamp() % _ROUND_S == 0 for moment in (first.start, first.end) if moment)
    return why.works and (why.announced or found.from_text or on_the_dot or _length(first) > _A_NIGHT)


def _length(period: Period) -> timedelta:
    return period.end - period.start if period.start and period.end else timedelta.max
