"""This module finds stations by the ids and names that people write in settings and tables."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.railway.network.model import Network

_SHORT_FORMS = {"street": "st", "saint": "st", "avenue": "av", "ave": "av", "square": "sq", "road": "rd"}
_MOST_LISTED = 12


def words_of(name: str) -> tuple[str, ...]:
    """Without case, accents or punctuation, and with common words in their short form."""
    return tuple(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+", folded(name)))


def routes_at(network: Network, station_id: str) -> str:
    """Such as "F/M"."""
    calling = (p.route_id for p in network.patterns if station_id in p.stations)
    return "/".join(sorted({network.routes[route_id].name for route_id in calling}))


class StationLookup:
    """The lookup finds a network's stations by id, platform id or name."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._by_id: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        for stop_id, station_id in network.station_of.items():
            if station_id in network.stations:
                self._by_id[_id_key(stop_id)].add(station_id)
        for station in network.stations.values():
            self._by_name["".join(words_of(station.name))].add(station.id)

    def matches(self, text: str) -> list[str]:
        """The stations with this id, else those with this name."""
        exact = self._network.station_of.get(text, text)
        if exact in self._network.stations:
            return [exact]
        return sorted(self._by_id.get(_id_key(text)) or self._by_name.get("".join(words_of(text))) or ())

    def one(self, text: str, source: object) -> str:
        """The id of the one station meant, or an InputError."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                source, f"several stations are called {text!r}; use an id: {self._listed(found)}"
            )
        close = difflib.get_close_matches(text, [s.name for s in self._network.stations.values()], 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise InputError(source, f"the timetable has no rail station {text!r}{hint}")

    def fitting(self, text: str, among: Collection[str]) -> list[str]:
        """Those of `among` that match; else whose names hold the words; else words that begin with them."""
        if exact := [station for station in self.matches(text) if station in among]:
            return exact
        words = words_of(text)
        names = {station: words_of(self._network.stations[station].name) for station in sorted(among)}
        tests: tuple[Callable[[tuple[str, ...]], bool], ...] = (
            lambda name: any(name[n : n + len(words)] == words for n in range(len(name))),
            lambda name: set(words) <= set(name),
            lambda name: all(any(_begins(own, word) for own in name) for word in words),
        )
        found = ([station for station, name in names.items() if fits(name)] for fits in tests)
        return next(filter(None, found), []) if words else []

    def one_among(self, text: str, among: Collection[str], source: object, where: str = "") -> str:
        """As `one`, for a person who types part of a name. `where` says what `among` is, as "route Red"."""
        found = self.fitting(text, among)
        if len(found) == 1:
            return found[0]
        on = f" on {where}" if where else ""
        if found:
            raise InputError(source, f"{text!r} fits several stations{on}; use an id: {self._listed(found)}")
        if where and (elsewhere := self.fitting(text, self._network.stations)):
            raise InputError(source, f"{text!r} is not a station{on}; elsewhere: {self._listed(elsewhere)}")
        names = {folded(name := self._network.stations[station].name): name for station in sorted(among)}
        close = [repr(names[key]) for key in difflib.get_close_matches(folded(text), names)]
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise InputError(source, f"the timetable has no rail station {text!r}{on}{hint}")

    def _listed(self, station_ids: Sequence[str]) -> str:
        """Namesakes are told apart by their routes."""
        stations = [self._network.stations[id_] for id_ in station_ids[:_MOST_LISTED]]
        names = [station.name for station in stations]
        shown = [
            f"{s.id} ({s.name}{f', on {routes_at(self._network, s.id)}' if names.count(s.name) > 1 else ''})"
            for s in stations
        ]
        more = len(station_ids) - len(shown)
        return ", ".join(shown) + (f" and {more} more" if more else "")


def _begins(word: str, start: str) -> bool:
    """A number is never cut short: 14 St is not 145 St."""
    return word == start or (len(start) >= 3 and start.isalpha() and word.startswith(start))


def _id_key(stop_id: str) -> str:
    """Spreadsheets drop leading zeros."""
    return stop_id.strip().casefold().lstrip("0") or stop_id
