"""Stations, lists of stations and stretches, where a sentence has them."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from busbridge.alerts.reading.text.names import JOINERS, SOME_WORDS, WHOLE_NAME, Gazetteer, Match
from busbridge.alerts.reading.text.phrases import Phrasebook
from busbridge.alerts.reading.text.tokens import Token
from busbridge.railway.network.geometry import Point, distance_km
from busbridge.railway.network.model import Network

_LONGEST_ASIDE = 7
"""Words between a station and the next "and", as in "Myrtle Av (Broadway), Brooklyn and"."""


@dataclass(frozen=True)
class Context:
    """What one alert's words are read against."""

    network: Network
    phrasebook: Phrasebook
    gazetteer: Gazetteer
    stations: Set[str]
    """Those of the affected lines."""
    tagged: Set[str]


class Named(NamedTuple):
    end: int
    stations: tuple[str, ...]
    """Empty if something is named that is not, or not without doubt, a station of the affected lines."""


class Stretch(NamedTuple):
    span: range
    first: tuple[str, ...]
    last: tuple[str, ...]
    """Several stations where the line forks; none where the name did not resolve."""
    exclusive: bool
    """Opened by "between", so that skipping it does not skip its ends."""


class Sentence:
    def __init__(self, tokens: Sequence[Token], context: Context) -> None:
        self.tokens = tokens
        self.words = [token.word for token in tokens]
        self.context = context
        self._matches: dict[int, Match | None] = {}

    def is_a(self, at: int, *kinds: str) -> bool:
        return 0 <= at < len(self.words) and not self.context.phrasebook.kinds_of(self.words[at]).isdisjoint(
            kinds
        )

    def word(self, at: int) -> str:
        return self.words[at] if 0 <= at < len(self.words) else ""

    def match(self, at: int) -> Match | None:
        """The name here, which may follow "the station of"."""
        if at not in self._matches:
            found = self.context.gazetteer.match(self.tokens, at, self.context.stations)
            goes_on = found is None and self.is_a(at, "articles", "station")
            self._matches[at] = self.match(at + 1) if goes_on else found
        return self._matches[at]

    def station(self, at: int) -> Named | None:
        """None if nothing here looks like a name."""
        found = self.match(at)
        if found is None:
            return self._unknown_name(at) or self._this_station(at)
        if found.fit == SOME_WORDS and self._looks_like_name(found.end):
            return Named(self._past_name(found.end), ())
        return Named(found.end + self.is_a(found.end, "station"), self._chosen(found))

    def station_list(self, at: int) -> Named | None:
        """Every station of the list that starts here, or none if any of them is in doubt."""
        found = self.station(at)
        if found is None:
            return None
        stations, end = found.stations, self._past_aside(found.end)
        while stations and (following := self._next_in_list(end)):
            stations = following.stations and stations + following.stations
            end = self._past_aside(following.end)
        return Named(end, stations)

    def stretches(self) -> list[Stretch]:
        found: list[Stretch] = []
        for at in range(len(self.words)):
            opens = self.is_a(at, "between", "from") and not (found and at < found[-1].span.stop)
            if opens and (stretch := self._stretch(at)):
                found.append(stretch)
        return found

    def bare_stretch(self, at: int) -> Stretch | None:
        """A stretch with no word to open it: "A - B" or "A to B"."""
        stretch = self._stretch(at - 1, joiner="to")
        return stretch if stretch and stretch.first and stretch.last else None

    def is_name_word(self, at: int) -> bool:
        """As "Concourse" is in "Grand Concourse", where it is no part of a station."""
        follows_name = at > 0 and self.tokens[at - 1].proper
        return follows_name and self.tokens[at].proper and self.context.gazetteer.has_word(self.words[at])

    def _unknown_name(self, at: int) -> Named | None:
        while self.is_a(at, "articles", "station"):
            at += 1
        if not self._looks_like_name(at):
            return None
        end = self._past_name(at)
        other_name = self.station(end + 1) if self.word(end) == "(" and self.match(end + 1) else None
        return other_name or Named(end, ())

    def _this_station(self, at: int) -> Named | None:
        if not (self.is_a(at, "this") and self.is_a(at + 1, "station")):
            return None
        return Named(at + 2, tuple(self.context.tagged) if len(self.context.tagged) == 1 else ())

    def _stretch(self, opener: int, joiner: str | None = None) -> Stretch | None:
        joiner = joiner or ("and" if self.is_a(opener, "between") else "to")
        first = self._alternatives(opener + 1)
        if first is None:
            return None
        join = self._past_aside(first.end)
        if self.is_a(join, joiner, "to") and (last := self._alternatives(join + 1)):
            if joiner == "and" or first.stations or last.stations:
                return Stretch(range(opener, last.end), first.stations, last.stations, joiner == "and")
            return None
        last = None
        while self.word((last or first).end) == "-" and (
            further := self._alternatives((last or first).end + 1)
        ):
            last = further
        if last and (joiner == "and" or (first.stations and last.stations)):
            return Stretch(range(opener, last.end), first.stations, last.stations, joiner == "and")
        return Stretch(range(opener, first.end), first.stations, (), True) if joiner == "and" else None

    def _alternatives(self, at: int) -> Named | None:
        """A station, or the ends of several branches, as in "Ashmont/Braintree"."""
        found = self.station(at)
        while found and found.stations and self.word(found.end) == "/" and self.match(found.end + 1):
            other = self.station(found.end + 1)
            if other is None or not other.stations:
                break
            found = Named(other.end, found.stations + other.stations)
        return found

    def _next_in_list(self, end: int) -> Named | None:
        at = end + (self.word(end) == ",")
        at += self.is_a(at, "and")
        again = self.is_a(at, "at") and self.is_a(at - 1, "and") and self.match(at + 1) is not None
        following = self.station(at + again) if at > end else None
        # An unknown name after a bare comma begins a new clause, unless the list goes on.
        if following and not following.stations and not self.is_a(at - 1, "and"):
            return following if self.word(following.end) == "," or self.is_a(following.end, "and") else None
        return following

    def _chosen(self, found: Match) -> tuple[str, ...]:
        """Namesakes are told apart by the alert's tags, and then by the district that the text gives."""
        choices = self._tagged(found.choices)
        if not choices and found.fit < WHOLE_NAME:
            choices = self._tagged(found.runners_up)
        choices = choices or list(found.choices)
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
        if self.context.phrasebook.kinds_of(self.words[at]) - {"facilities"}:
            return False
        if not self.words[at][0].isdigit():
            return True
        return self.words[at].isdigit() and self.word(at + 1).isalpha() and self._looks_like_name(at + 1)

    def _past_name(self, at: int) -> int:
        while self._looks_like_name(at) or (self.is_a(at, "articles") and self._looks_like_name(at + 1)):
            at += 1
        return at + self.is_a(at, "station")

    def _past_aside(self, end: int) -> int:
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
