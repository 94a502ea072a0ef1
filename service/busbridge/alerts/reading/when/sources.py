"""This module picks the sentences that say when an outage is, and when trains are expected back."""

from collections.abc import Sequence
from dataclasses import replace

from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.text.alert_words import ParsedSentence
from busbridge.alerts.reading.text.cues import find_cues, in_cause
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.when.cause import OutageCause, cause_in
from busbridge.alerts.reading.when.days import UnclearTime
from busbridge.alerts.reading.when.items import TimeItems
from busbridge.alerts.reading.when.scanner import find_items

_MOSTLY = 0.45
"""A sentence with this share of words of time does nothing but say when."""
APART = 1000
"""Added to the places of another sentence's items, so that none seems to touch this one's."""


def outage_times(evidence: Evidence, why: OutageCause) -> list[TimeItems]:
    """Each is one time at which the outage is in force. Raises UnclearTime if its parts differ in time."""
    words = evidence.words
    claims = evidence.claims(words.all) or evidence.claims(words.all, {"buses", "ending", "in_sections"})
    placed = [claim for claim in claims if claim.stretches or claim.stations]
    placed = [claim for claim in placed if claim in words.header] or placed
    own: dict[frozenset[object], list[TimeItems]] = {}
    others = []
    for n, said in enumerate(words.sentences):
        here = [statement for statement in said.statements if statement in claims]
        if any(claim in placed for claim in here):
            places = frozenset(
                p for c in here for p in (*c.stations, *(frozenset(s.first + s.last) for s in c.stretches))
            )
            own.setdefault(places, []).append(_of_claims(said, here, why))
        elif here:
            others.append(_of_claims(said, here, why))
        elif not evidence.placer.is_footer(said.sentence):
            aside = _of_aside(said, why, in_header=n < len(words.header_sentences))
            if aside and others and _roles(others[-1]) == ["from"] and _roles(aside) == ["until"]:
                # "From: 15 March" and "Until: 17 March" are on lines of their own.
                aside = _joined(others.pop(), aside)
            others += filter(None, [aside])
    if any(claim.stretches for claim in placed):
        # Stations that are listed with no time of their own are those inside the stretch.
        own = {
            p: times
            for p, times in own.items()
            if any(t.items for t in times) or not all(isinstance(s, str) for s in p)
        }
    if len({tuple(_key(found) for found in times if found.items) for times in own.values()}) > 1:
        raise UnclearTime("it closes different places at different times")
    given = next(iter(own.values()), [])
    timed = _fullest([found for found in given if found.items]) or given[:1] or [TimeItems()]
    return [whole for found in timed for whole in _completed(found, others)]


def _fullest(times: Sequence[TimeItems]) -> list[TimeItems]:
    """A title's days give way to a sentence that begins on the same day and has hours too."""
    exact = {(day.day, day.month) for found in times if found.clocks for day in found.days[:1] if day.day}
    return [t for t in times if t.clocks or not t.days or (t.days[0].day, t.days[0].month) not in exact]


def resumption(evidence: Evidence) -> TimeItems | None:
    for sentence, statements in evidence.words.sentences:
        for statement in (s for s in statements if s.kind == "resumption"):
            found = find_items(sentence, range(statement.cue.start, len(sentence.words)))
            if found.items or found.minutes:
                return found
    return None


def _of_claims(said: ParsedSentence, claims: Sequence[Statement], why: OutageCause) -> TimeItems:
    """Not the times of what else the sentence tells, nor when an incident happened."""
    sentence = said.sentence
    rest = [s for s in said.statements if s.cue and s.kind not in {*OUTAGES, "unknown"} and s not in claims]
    first, last = claims[0].cue.start, claims[-1].cue.stop
    spans = [span for s in rest for span in (s.cue, *(stretch.span for stretch in s.stretches))]
    stop = min((span.start for span in spans if span.start >= last), default=len(sentence.words))
    start = max((s.cue.stop for s in rest if s.cue.stop <= first), default=0)
    if start:
        start = next((at for at in range(start, first) if sentence.words[at] == ","), start)
    within = range(start, stop)
    foreseen = not why.sudden and (why.announced or why.cause is not None)
    if foreseen or "causes" not in sentence.phrases:
        return find_items(sentence, within)
    cues, resumed = find_cues(sentence), _after_cause(sentence, why)
    return find_items(sentence, {at for at in within if at >= resumed or not in_cause(at, cues, sentence)})


def _after_cause(sentence: Sentence, why: OutageCause) -> int:
    """Where a cause turns to the outage's own time: "due to a fault until 10:00", "for the weekend"."""
    times = sentence.context.lexicon.time_words.find(sentence.words)
    opens = sentence.phrases["causes"][0].stop
    starts = [
        span.start
        for kind, spans in times.items()
        for span in spans
        if span.stop >= opens
        and (
            not sentence.is_a(span.start, "causes", "between")
            or len(span) > 1
            or sentence.word(span.stop)[:1].isdigit()
            or sentence.is_a(span.stop, "times")
        )
        and (kind in ("from", "until") or (not why.sudden and span.start <= opens + 1))
    ]
    return min(starts, default=len(sentence.words))


def _of_aside(said: ParsedSentence, why: OutageCause, *, in_header: bool) -> TimeItems | None:
    sentence, kinds = said.sentence, {statement.kind for statement in said.statements}
    of_works = why.works and cause_in(sentence) is not None
    if not kinds <= {"routine", "resumption", "closed", "suspect", *(["advice"] if of_works else [])}:
        return None
    found = find_items(sentence, range(len(sentence.words)))
    if "resumption" in kinds:
        return found if len(found.days) > 1 else None
    count = sum(
        word[0].isalnum() and not sentence.is_a(at, "articles", "and")
        for at, word in enumerate(sentence.words)
    )
    if "labels" in found.flags and ":" in sentence.words[:3]:
        return found
    # "Later trains on Friday and Saturday" is another matter.
    if "routine" in kinds:
        return None
    if found.words >= _MOSTLY * count or of_works or (why.works and in_header):
        return found
    # A day is named for some reason, and the outage may not have begun.
    named = any(day.role not in ("since", "until") and day.named != "today" for day in found.days)
    return TimeItems(flags={"unclear"}) if named and not why.sudden else None


def _completed(found: TimeItems, others: Sequence[TimeItems]) -> list[TimeItems]:
    """Days, or hours, that the outage's own sentence lacks are taken from the others."""
    dated = [other for other in others if any(day.day for day in other.days)]
    with_days = dated or [other for other in others if other.days]
    vague = not any(day.day or day.role for day in found.days)
    if with_days and (not found.days or (vague and dated)):
        hours = replace(found, items=found.clocks)
        # A title's dates are repeated, with their hours, further on.
        with_days = [other for other in with_days if other.clocks] or with_days
        wholes = [other if other.clocks else _joined(other, hours) for other in with_days]
    else:
        fuller = [
            other
            for other in with_days
            if other.clocks and not found.clocks and len(other.days) >= len(found.days)
        ]
        wholes = fuller or [found]
    ends = [other for other in with_days if other.items[0].role == "until" and len(other.days) == 1]
    if ends and [day.role for day in found.days] == ["from"] and not found.clocks:
        wholes = [_joined(found, ends[0])]
    hours_only = next(
        (other for other in others if not other.days and any(c.role for c in other.clocks)), None
    )
    wholes = [_joined(whole, hours_only) if hours_only and not whole.clocks else whole for whole in wholes]
    doubts = {flag for other in others for flag in other.flags if not any(whole.items for whole in wholes)}
    unread = [word for other in others if not found.days for word in other.unread]
    return [replace(whole, flags=whole.flags | doubts, unread=whole.unread + unread) for whole in wholes]


def _joined(a: TimeItems, b: TimeItems) -> TimeItems:
    moved = [replace(item, start=item.start + APART, stop=item.stop + APART) for item in b.items]
    return TimeItems([*a.items, *moved], a.flags | b.flags, unread=a.unread + b.unread)


def _roles(found: TimeItems) -> list[str]:
    return [item.role for item in found.items if item.role]


def _key(found: TimeItems) -> tuple[object, ...]:
    return tuple((i.role, i.day, i.month, i.weekday, i.named, i.minute) for i in found.items)
