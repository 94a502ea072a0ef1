"""This module tells whether it is a station that is closed, or only something at a station."""

from collections.abc import Sequence

from busbridge.alerts.reading.names.index import JOINERS
from busbridge.alerts.reading.text.mentions import NamedStations, Sentence


def closed_stations(sentence: Sentence, cue: range, reach: Sequence[int]) -> NamedStations | None:
    """The stations that are the subject of the cue. None if the subject is something else."""
    subject_end = cue.start
    while sentence.is_a(subject_end - 1, "fillers"):
        subject_end -= 1
    for at in (at for at in reach if at < subject_end):
        named = _subject(sentence, at)
        if named and _only(sentence, range(named.end, subject_end)) and named.end <= cue.start:
            opens = sentence.is_a(at, "station") and (at == 0 or sentence.is_a(at - 1, "articles"))
            says_station = opens or sentence.is_a(subject_end - 1, "station")
            # "Central Ticket Hall" starts like a station, but does not end like one.
            ends_as_name = sentence.is_a(named.end - 1, "station") or any(
                name.span.stop == named.end for name in sentence.names
            )
            has_aside = any(word in JOINERS or word[-1] == "]" for word in sentence.words[at : named.end])
            last = sentence.word(named.end - 1)
            of_a_name = last[-1] in ")]" or sentence.context.gazetteer.has_word(last)
            if says_station or (named.stations and (ends_as_name or (has_aside and of_a_name))):
                return named
    before = [at for at in reach if at < cue.stop]
    return (
        _after_cue(sentence, cue)
        or named_as_stations(sentence, before)
        or _the_station(sentence, subject_end)
    )


def named_as_stations(sentence: Sentence, reach: Sequence[int]) -> NamedStations | None:
    """Those after the word for a station, as in "Die Station A ist wegen Bauarbeiten gesperrt"."""
    for at in (at for at in reach if sentence.is_a(at, "station") and not sentence.is_a(at - 1, "station")):
        before = at - 1
        while sentence.is_a(before, "this"):
            before -= 1
        if sentence.is_a(before, "at", "to", "towards", "articles", "near", "between", "from"):
            continue
        start = at + 1 + (sentence.word(at + 1) == ":")
        if sentence.match(at) or sentence.match(start):
            return sentence.station_list(at if sentence.match(at) else start)
    return None


def _subject(sentence: Sentence, at: int) -> NamedStations | None:
    if not (sentence.tokens[at].proper or sentence.is_a(at, "station")):
        return None
    if any(at in name.span[1:] for name in sentence.names):
        return None
    before = at - 1
    while sentence.is_a(before, "this"):
        before -= 1
    # "The kiosk at Central is closed" and "the Main St side of Central" are not Central; its platform is.
    if sentence.is_a(
        before, "at", "to", "towards", "articles", "near", "between", "and"
    ) and not sentence.is_a(before - 1, "platform"):
        return None
    return sentence.station_list(at) if sentence.match(at) or not sentence.match(at + 1) else None


def _only(sentence: Sentence, between: range) -> bool:
    """Whether nothing but bullets, "station", "northbound platform" or "on the Red Line" stands there."""
    if between and sentence.is_a(between[-1], "line") and sentence.is_a(between[0], "prepositions"):
        return True
    return all(
        sentence.is_a(n, "station", "platform")
        or sentence.word(n).endswith(("bound", "]"))
        or sentence.word(n) in (":", "-")
        for n in between
    )


def _after_cue(sentence: Sentence, cue: range) -> NamedStations | None:
    """As in "Cerrada la estación de Sol", "Closure of Central station" and "Station closed: Central"."""
    at = cue.stop
    while sentence.is_a(at, "fillers") or sentence.word(at) in (":", "-"):
        at += 1
    start = at
    while sentence.is_a(at, "articles"):
        at += 1
    labelled = sentence.is_a(cue.start - 1, "station") and sentence.word(cue.stop) in (":", "-", "at")
    named = sentence.station_list(start + (sentence.word(start) == "at"))
    # "Fermeture de A" and "Closed: A", where nothing else is closed.
    opens = cue.start == 0 or sentence.words[cue.start - 1] in ",:-"
    labelled |= opens and bool(named and named.stations) and not sentence.is_a(cue.stop, "at")
    if named and (sentence.is_a(at, "station") or sentence.is_a(named.end - 1, "station") or labelled):
        return named if labelled or not sentence.is_a(cue.stop, "at") else None
    return None


def _the_station(sentence: Sentence, subject_end: int) -> NamedStations | None:
    """A bare "Station closed", or "the station is closed", means the one that the alert tags."""
    before = subject_end - 2 - sentence.is_a(subject_end - 2, "this")
    if not sentence.is_a(subject_end - 1, "station") or sentence.word(before) not in ("", ",", ":", "-"):
        return None
    tagged = sentence.context.tagged
    return NamedStations(subject_end, tuple(tagged) if len(tagged) == 1 else ())
