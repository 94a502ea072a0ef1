"""The stations of a statement to which no "between A and B" belongs."""

from collections.abc import Mapping, Sequence
from itertools import islice

from busbridge.alerts.reading.text.headings import COMPASS
from busbridge.alerts.reading.text.mentions import Named, Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.text.subjects import closed_stations


def find_places(
    statement: Statement, sentence: Sentence, phrases: Mapping[str, Sequence[range]], reach: Sequence[int]
) -> None:
    """`reach` is the words of the sentence that belong to the statement."""
    if statement.stretches or statement.kind not in {*OUTAGES, "calling", "buses", "ending", "all_clear"}:
        return
    if statement.kind == "no_trains" and _ends_short(statement, sentence, reach):
        return
    named = _listed(statement, sentence, reach)
    statement.stations = named.stations if named else ()
    if not statement.stations and statement.kind in ("no_trains", "buses", "closed"):
        starts = (at for at in reach if sentence.tokens[at].proper and not sentence.is_a(at - 1, "towards"))
        statement.stretches += islice(filter(None, map(sentence.bare_stretch, starts)), 1)
    near = any(
        span.start in reach and (sentence.station(span.stop) or span in phrases.get("partly", ()))
        for span in (*phrases.get("near", ()), *phrases.get("partly", ()))
    )
    is_vague = bool(named) or (near and statement.kind != "closed")
    statement.vague |= is_vague and not statement.stations and not statement.stretches


def _ends_short(statement: Statement, sentence: Sentence, reach: Sequence[int]) -> bool:
    """Makes "no trains north of A" into "northbound trains end at A"."""
    for at in reach:
        if sentence.word(at) in COMPASS and sentence.word(at + 1) == "of" and at >= statement.cue.stop:
            last = sentence.station_list(at + 2)
            if last and last.stations and not statement.headings:
                statement.kind, statement.stations = "ending", last.stations
                statement.headings = (sentence.word(at) + "bound",)
                return True
    return False


def _listed(statement: Statement, sentence: Sentence, reach: Sequence[int]) -> Named | None:
    cue = statement.cue
    if statement.kind in ("closed", "not_stopping", "no_trains"):
        subject = closed_stations(sentence, cue, reach)
        if subject or statement.kind == "closed":
            return subject
    starts = [at + 1 for at in reach if at >= cue.stop and sentence.is_a(at, "at")]
    if statement.kind == "ending":
        return next(filter(None, map(sentence.station_list, [cue.stop, *starts])), None)
    if statement.kind != "no_trains" or sentence.is_a(cue.stop, "to"):
        starts.insert(0, _past_opener(sentence, cue.stop))
    # "At Central there are no trains", and "Trains run through Central without stopping".
    openers = ("at", "to") if statement.kind == "not_stopping" else ("at",)
    starts += [
        at + 1 for at in reach if at < cue.start and sentence.is_a(at, *openers) and sentence.match(at + 1)
    ]
    return next(filter(None, map(sentence.station_list, starts)), None)


def _past_opener(sentence: Sentence, at: int) -> int:
    """Past a colon, "to", "to/from" or "to or from"."""
    if sentence.is_a(at, "to") and sentence.is_a(at + 2, "from") and not sentence.match(at + 1):
        return at + 3
    return at + (sentence.word(at) == ":" or sentence.is_a(at, "to"))


def shuts_something_else(statement: Statement, sentence: Sentence) -> bool:
    """Roads and paths are "closed between" two places too."""
    if statement.kind != "closed" or not statement.stretches:
        return False
    subject = range(min(statement.cue.start, statement.stretches[0].span.start))
    other_words = [at for at in subject if not sentence.is_a(at, "fillers", "articles", "times")]
    return bool(other_words) and not any(sentence.is_a(at, "station", "line") for at in other_words)
