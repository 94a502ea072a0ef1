"""This module defines a sentence, and finds the stations and lists of stations that it names."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from busbridge.alerts.reading.languages.lexicon import Lexicon
from busbridge.alerts.reading.names.gazetteer import Gazetteer
from busbridge.alerts.reading.names.index import JOINERS, SOME_WORDS, WHOLE_NAME, NameMatch
from busbridge.alerts.reading.text.tokens import Token
from busbridge.railway.network.geometry import Point, distance_km
from busbridge.railway.network.model import Network

CODE = re.compile(r"[a-z]{1,3}\d{1,3}[a-z]?")
"""Of a line or a station, such as "U6" or "DT20"."""
_NONE: frozenset[str] = frozenset()
_LONGEST_ASIDE = 7
"""Words between a station and the next "and", as in "Myrtle Av (Broadway), Brooklyn and"."""


@dataclass(frozen=True)
class ReadingContext:
    """A reading context is the language and the stations that one alert's words are read against."""

    network: Network
    lexicon: Lexicon
    gazetteer: Gazetteer
    stations: Set[str]
    """Those of the affected lines."""
    tagged: Set[str]
    first_half_wins: bool
    """Of two stations that share half a name, the one that begins with it is meant."""


class NamedStations(NamedTuple):
    """Named stations are those of one name or list in a sentence, with the place where it ends."""

    end: int
    stations: tuple[str, ...]
    """Empty if something is named that is not, or not without doubt, a station of the affected lines."""


class Mention(NamedTuple):
    """A mention is the words of a sentence that name a station. It has no stations if several fit."""

    span: range
    stations: tuple[str, ...]


class Sentence:
    """A sentence is a run of words, with the phrases and station names that are found in it."""

    def __init__(self, tokens: Sequence[Token], context: ReadingContext) -> None:
        self.tokens = tokens
        self.words = [token.word for token in tokens]
        self.context = context
        self._kinds = dict(enumerate(map(context.lexicon.phrasebook.kinds_of, self.words)))
        self._matches: dict[int, NameMatch | None] = {}

    @cached_property
    def phrases(self) -> Mapping[str, Sequence[range]]:
        return self.context.lexicon.phrasebook.find(self.words)

    @cached_property
    def names(self) -> list[Mention]:
        """Whatever reads as a station of the affected lines, in order."""
        found: list[Mention] = []
        for at in range(len(self.words)):
            if not (found and at < found[-1].span.stop) and not self.is_a(at, "articles", "times"):
                match = self.context.gazetteer.match(self.tokens, at, self.context.stations)
                if match and match.choices:
                    found.append(Mention(range(at, match.end), self._chosen(match)))
        return found

    def is_a(self, at: int, *kinds: str) -> bool:
        return not self._kinds.get(at, _NONE).isdisjoint(kinds)

    def stations_named(self) -> list[tuple[str, ...]]:
        """Other than in a line's name or a direction. A name that is in doubt is empty."""
        return [
            stations
            for span, stations in self.names
            if (self.tokens[span.start].proper or len(span) > 1)
            and not (self.is_a(span.stop, "line") or self.is_a(span.start - 1, "towards"))
        ]

    def in_name(self, span: range) -> bool:
        """Whether the words are part of a station's name of several words."""
        if not (self.tokens[span.start].proper and self.context.gazetteer.has_word(self.words[span.start])):
            return False
        spans = (name.span for name in self.names if len(name.span) > 1)
        return any(span.start in whole and span.stop <= whole.stop for whole in spans)

    def within_name(self, at: int) -> bool:
        """As "de" is in "Gare de Lyon", and "Entre" in "la estación Entre Ríos"."""
        if not self.is_a(at, "articles"):
            return at > 0 and self.in_name(range(at, at + 1))
        return any(at in span and at > span.start for span, _ in self.names)

    def tells_time(self, span: range) -> bool:
        """Whether the phrase's number says when, as in "no train from 22:00" and "after the 23:10"."""
        times = self.context.lexicon.time_words
        number = next((at for at in span if self.words[at][0].isdigit()), span.start)
        inside = () if self.is_a(span.start, "this") else (self.word(number - 1), self.word(number - 2))
        around = {self.word(span.start - 1), *inside}
        return any(not times.kinds_of(word).isdisjoint({"from", "until", "since"}) for word in around if word)

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def match(self, at: int) -> NameMatch | None:
        """The name here, which may follow "the station of", a code or the town's name."""
        if at not in self._matches:
            found = self.context.gazetteer.match(self.tokens, at, self.context.stations)
            goes_on = found is None and (self.is_a(at, "articles", "station") or self._is_prefix(at))
            self._matches[at] = self.match(at + 1) if goes_on else found
        return self._matches[at]

    def station(self, at: int) -> NamedStations | None:
        """None if nothing here looks like a name."""
        found = self.match(at)
        if found is None:
            return self._unknown_name(at) or self._this_station(at)
        if self.is_a(found.end, "line") and self.match(found.end + 1):
            return self.station(found.end + 1)
        if found.fit == SOME_WORDS and self._looks_like_name(found.end):
            return NamedStations(self._past_name(found.end), ())
        if self.is_a(found.end, "quarters") and self.tokens[found.end].proper:
            return NamedStations(found.end + 1, ())
        return NamedStations(found.end + self.is_a(found.end, "station"), self._chosen(found))

    def station_list(self, at: int) -> NamedStations | None:
        """Every station of the list that starts here, or none if any of them is in doubt."""
        found = self.station(at)
        if found is None or self.names_line(found.end):
            return None
        stations, end = found.stations, found.end
        while stations and (following := self._next_beside(end) or self._next_in_list(self.past_aside(end))):
            stations, end = following.stations and stations + following.stations, following.end
        return NamedStations(self.past_aside(end), stations)

    def names_line(self, end: int) -> bool:
        """Whether the name that ends here is a line's, as in "the Gorse line" but not "Gorse, line 2"."""
        following = self.word(end + 1)
        return self.is_a(end, "line") and not (
            following.isalnum() and (len(following) < 3 and self.tokens[end + 1].proper)
        )

    def is_name_word(self, at: int) -> bool:
        """As "Concourse" is in "Grand Concourse", where it is no part of a station."""
        follows_name = at > 0 and self.tokens[at - 1].proper
        return follows_name and self.tokens[at].proper and self.context.gazetteer.has_word(self.words[at])

    def _unknown_name(self, at: int) -> NamedStations | None:
        while self.is_a(at, "articles", "station"):
            at += 1
        if not self._looks_like_name(at):
            return None
        end = self._past_name(at)
        other_name = self.station(end + 1) if self.word(end) == "(" and self.match(end + 1) else None
        return other_name or NamedStations(end, ())

    def _this_station(self, at: int) -> NamedStations | None:
        if not (self.is_a(at, "this") and self.is_a(at + 1, "station")):
            return None
        return NamedStations(at + 2, tuple(self.context.tagged) if len(self.context.tagged) == 1 else ())

    def _is_prefix(self, at: int) -> bool:
        word, before = self.word(at), self.word(at - 1)
        if word == "-":
            return before in self.context.gazetteer.town or self.is_a(at - 1, "station")
        return (
            word in self.context.gazetteer.town or self.is_a(at, "before_names") or bool(CODE.fullmatch(word))
        )

    def _next_beside(self, end: int) -> NamedStations | None:
        """Where a list lacks a comma."""
        found = self.context.gazetteer.match(self.tokens, end, self.context.stations)
        whole = found and found.fit == WHOLE_NAME and found.choices and self.tokens[end].proper
        return self.station(end) if whole else None

    def _next_in_list(self, end: int) -> NamedStations | None:
        at = end + (self.word(end) == ",")
        at += self.is_a(at, "and")
        again = self.is_a(at, "at") and self.is_a(at - 1, "and") and self.match(at + 1) is not None
        following = self.station(at + again) if at > end else None
        # An unknown name after a bare comma begins a new clause, unless the list goes on.
        if following and not following.stations and not self.is_a(at - 1, "and"):
            return following if self.word(following.end) == "," or self.is_a(following.end, "and") else None
        return following

    def _chosen(self, found: NameMatch) -> tuple[str, ...]:
        """Namesakes are told apart by the alert's tags, and then by the district that the text gives."""
        choices = self._tagged(found.choices)
        if not choices and found.fit < WHOLE_NAME:
            choices = self._tagged(found.runners_up)
        in_doubt = found.fit < WHOLE_NAME and not self.context.first_half_wins
        choices = choices or [*found.choices, *(found.runners_up if in_doubt else ())]
        district = self._district(found.end + 1) or self._district(1)
        if len(choices) > 1 and district and found.fit == WHOLE_NAME:
            return min(choices, key=lambda c: distance_km(self.context.network.stations[c[0]], district))
        return choices[0] if len(choices) == 1 else ()

    def _tagged(self, choices: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
        return [choice for choice in choices if not self.context.tagged.isdisjoint(choice)]

    def _district(self, at: int) -> Point | None:
        found = self.match(at) if self.word(at - 1) in (",", "(", "in") else None
        return found.area if found else None

    def _looks_like_name(self, at: int) -> bool:
        if at >= len(self.words) or not self.tokens[at].proper:
            return False
        lexicon = self.context.lexicon
        if self._kinds[at] - {"facilities"} or (lexicon.capital_nouns and lexicon.knows(self.words[at])):
            return False
        if not self.words[at][0].isdigit():
            return True
        return self.words[at].isdigit() and self.word(at + 1).isalpha() and self._looks_like_name(at + 1)

    def _past_name(self, at: int) -> int:
        while self._looks_like_name(at) or (self.is_a(at, "articles") and self._looks_like_name(at + 1)):
            at += 1
        return at + self.is_a(at, "station")

    def past_aside(self, end: int) -> int:
        """Past the half of a name that the timetable lacks, a note in brackets, bullets or a district."""
        at = end
        while at < min(end + _LONGEST_ASIDE, len(self.words)):
            attached = self.words[at] in JOINERS or self.is_a(at, "articles")
            if self.words[at] == "(" and ")" in self.words[at:]:
                at = self.words.index(")", at) + 1
            elif self.words[at][0] in ")[" or self.is_a(at, "station", "icons"):
                at += 1
            elif self._district(at + 1) and (district := self.match(at + 1)):
                at = district.end
            elif attached and (other_half := self.station(at + 1)):
                at = other_half.end
            elif self._looks_like_name(at):
                at = self._past_name(at)
            else:
                break
        return at
