"""This module finds the stations of a statement to which no "between A and B" belongs."""

from collections.abc import Sequence

from busbridge.alerts.reading.text.headings import COMPASS
from busbridge.alerts.reading.text.mentions import CODE, NamedStations, Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, RUNNING, Statement
from busbridge.alerts.reading.text.stretches import Stretch, bare_stretches
from busbridge.alerts.reading.text.subjects import closed_stations, named_as_stations

_PLACED = {*OUTAGES, *RUNNING, "calling", "buses", "no_buses", "ending", "all_clear"}


def find_places(statement: Statement, reach: Sequence[int]) -> None:
    """`reach` is the words of the sentence that belong to the statement."""
    sentence, phrases = statement.sentence, statement.sentence.phrases
    if statement.stretches or statement.kind not in _PLACED:
        return
    if statement.kind == "no_trains" and _ends_short(statement, sentence, reach):
        return
    if statement.kind not in ("calling", "ending", "express", "not_stopping"):
        statement.stretches = _bare(statement, reach)
    if statement.stretches or statement.kind in ("running", "in_sections"):
        return
    named = _listed(statement, sentence, reach) if statement.kind != "only_running" else None
    statement.stations = named.stations if named else ()
    near = any(
        span.start in reach and (sentence.station(span.stop) or span in phrases.get("partly", ()))
        for span in (*phrases.get("near", ()), *phrases.get("partly", ()))
    )
    is_vague = bool(named) or (near and statement.kind != "closed")
    statement.vague |= is_vague and not statement.stations and not statement.stretches


def _bare(statement: Statement, reach: Sequence[int]) -> list[Stretch]:
    sentence, cue = statement.sentence, statement.cue
    joins = any(sentence.words[at] in "-/" or sentence.is_a(at, "to") for at in reach)
    if statement.about_facility or not (joins or statement.kind == "only_running"):
        return []
    for at in reach if statement.kind not in RUNNING else [at for at in reach if at >= cue.stop][:3]:
        # "Line 1 A - G" is the name of a line.
        names_line = at < cue.start and any(sentence.is_a(at - back, "line") for back in (1, 2))
        names_line &= not (statement.kind == "closed" and sentence.word(at - 1) in (":", "-"))
        if sentence.tokens[at].proper and not names_line and not sentence.is_a(at - 1, "towards", "at", "to"):
            found = bare_stretches(sentence, at, paired=statement.kind == "only_running")
            # Before the cue, "A/B platform" or "A/B trains" says which way they go.
            parts = range(at, found[0].span.stop) if found and at < cue.start else ()
            slashed = any(
                sentence.words[n] == "/" and all(n not in s for s, _ in sentence.names) for n in parts
            )
            if found and not slashed and not sentence.is_a(found[0].span.stop, "line", "platform"):
                return found
    return []


def _ends_short(statement: Statement, sentence: Sentence, reach: Sequence[int]) -> bool:
    """Makes "no trains north of A" into "northbound trains end at A"."""
    for span in sentence.phrases.get("beyond", ()):
        last = sentence.station_list(span.stop) if span.start in reach else None
        if last and last.stations and statement.headings:
            statement.kind, statement.stations = "ending", last.stations
            return True
    for at in reach:
        if (
            sentence.word(at) in COMPASS
            and sentence.word(at + 1) == "of"
            and (at >= statement.cue.stop or sentence.is_a(at - 1, "vehicles", "line"))
        ):
            last = sentence.station_list(at + 2)
            if last and last.stations and not statement.headings:
                statement.kind, statement.stations = "ending", last.stations
                statement.headings = (sentence.word(at) + "bound",)
                return True
    return False


def _listed(statement: Statement, sentence: Sentence, reach: Sequence[int]) -> NamedStations | None:
    cue = statement.cue
    if statement.kind in ("closed", "not_stopping", "no_trains"):
        subject = closed_stations(sentence, cue, reach)
        # "The stop is not served at A" has its name further on.
        unnamed = (
            subject
            and not subject.stations
            and sentence.is_a(cue.stop, "at")
            and sentence.match(cue.stop + 1)
        )
        if unnamed:
            return sentence.station_list(cue.stop + 1)
        if subject or statement.kind == "closed":
            return subject
    starts = [at + 1 for at in reach if at > cue.start and sentence.is_a(at, "at")]
    # "At five stations (A, B and C)", and "at these stations: A, B and C".
    lists = [at + 2 for at in reach if sentence.is_a(at, "station") and sentence.word(at + 1) in ("(", ":")]
    starts = [at for at in lists if at > cue.stop and sentence.match(at)] + starts
    if statement.kind == "ending":
        return next(filter(None, map(sentence.station_list, [cue.stop, *starts])), None)
    if statement.kind != "no_trains" or sentence.is_a(cue.stop, "to"):
        starts.insert(0, _past_opener(sentence, cue.stop))
    # "At Central there are no trains", and "Trains run through Central without stopping".
    openers = ("at", "to") if statement.kind == "not_stopping" else ("at",)
    # Elsewhere before "no trains", a station is where the fault is.
    before = [at for at in reach if at < cue.start and (statement.kind != "no_trains" or at == reach[0])]
    starts += [at + 1 for at in before if sentence.is_a(at, *openers) and sentence.match(at + 1)]
    found = [named for named in map(sentence.station_list, starts) if named]
    if statement.kind == "not_stopping" and not (found and found[0].stations):
        return named_as_stations(sentence, reach) or next(iter(found), None)
    return next(iter(found), None)


def _past_opener(sentence: Sentence, at: int) -> int:
    """Past a colon, "to", "to/from" or "to or from"."""
    if sentence.is_a(at, "to") and sentence.is_a(at + 2, "from") and not sentence.match(at + 1):
        return at + 3
    return at + (sentence.word(at) == ":" or sentence.is_a(at, "to"))


def shuts_something_else(statement: Statement) -> bool:
    """Roads and paths are "closed between" two places too."""
    sentence = statement.sentence
    if statement.kind != "closed" or not statement.stretches:
        return False
    subject = range(min(statement.cue.start, statement.stretches[0].span.start + 1))
    opens = max((at + 1 for at in subject if sentence.words[at] in ",:"), default=0)
    small = ("fillers", "articles", "times", "partly", "between", "from")
    others = [at for at in subject[opens:] if sentence.words[at] != "-" and not sentence.is_a(at, *small)]
    return bool(others) and not any(
        sentence.is_a(at, "station", "line") or CODE.fullmatch(sentence.words[at]) for at in others
    )
