"""Whether it is a station that is closed, or only something at a station."""

from collections.abc import Sequence

from busbridge.closures.text.mentions import Named, Sentence


def closed_stations(sentence: Sentence, cue: range, reach: Sequence[int]) -> Named | None:
    """The stations that are the subject of the cue. None if the subject is something else."""
    subject_end = cue.start
    while sentence.is_a(subject_end - 1, "fillers"):
        subject_end -= 1
    for at in range(reach[0] if reach else 0, subject_end):
        named = _subject(sentence, at)
        if named and _only(sentence, range(named.end, subject_end)) and named.end <= cue.start:
            says_station = any(sentence.is_a(n, "station", "platform") for n in range(at, subject_end))
            if named.stations or says_station:
                return named
    return _after_cue(sentence, cue) or _the_station(sentence, subject_end)


def _subject(sentence: Sentence, at: int) -> Named | None:
    if not (sentence.tokens[at].proper or sentence.is_a(at, "station")):
        return None
    before = at - 1
    while sentence.word(before) in ("the", "la", "las", "el", "l"):
        before -= 1
    # "The kiosk at Central is closed" and "the Main St side of Central" are not Central; its platform is.
    if sentence.is_a(before, "at", "articles", "near", "between", "and") and not sentence.is_a(
        before - 1, "platform"
    ):
        return None
    return sentence.station_list(at) if sentence.match(at) or not sentence.match(at + 1) else None


def _only(sentence: Sentence, between: range) -> bool:
    """Whether nothing but "station" or "northbound platform" stands there."""
    return all(sentence.is_a(n, "station", "platform") or sentence.word(n).endswith("bound") for n in between)


def _after_cue(sentence: Sentence, cue: range) -> Named | None:
    """ "Cerrada la estación de Sol", "Closure of Central station" and "Station closed: Central"."""
    at = cue.stop
    while sentence.is_a(at, "fillers") or sentence.word(at) in (":", "-"):
        at += 1
    start = at
    while sentence.is_a(at, "articles"):
        at += 1
    labelled = sentence.is_a(cue.start - 1, "station") and sentence.word(cue.stop) in (":", "-", "at")
    named = sentence.station_list(start + (sentence.word(start) == "at"))
    if named and (sentence.is_a(at, "station") or sentence.is_a(named.end - 1, "station") or labelled):
        return named if labelled or not sentence.is_a(cue.stop, "at") else None
    return None


def _the_station(sentence: Sentence, subject_end: int) -> Named | None:
    """ "This station is closed" means the one that the alert tags."""
    if not sentence.is_a(subject_end - 1, "station"):
        return None
    before = sentence.words[max(0, subject_end - 3) : subject_end - 1]
    if before and (
        before[-1] not in ("the", "this", "la", "esta", ",", ":") or before[0] in ("de", "of", "to", "a")
    ):
        return None
    tagged = sentence.context.tagged
    return Named(subject_end, tuple(tagged) if len(tagged) == 1 else ())
