"""Stations by the ids and names that people write in settings and spreadsheets."""

import difflib
import re
from collections import defaultdict

from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.railway.network.model import Network

_SHORT_FORMS = {"street": "st", "saint": "st", "avenue": "av", "ave": "av", "square": "sq", "road": "rd"}


def words_of(name: str) -> tuple[str, ...]:
    """Without case, accents or punctuation, and with common words in their short form."""
    return tuple(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+", folded(name)))


class StationLookup:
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
            raise InputError(source, f"several stations are called {text!r}; use an id: {', '.join(found)}")
        close = difflib.get_close_matches(text, [s.name for s in self._network.stations.values()], 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise InputError(source, f"the timetable has no rail station {text!r}{hint}")


def _id_key(stop_id: str) -> str:
    """Spreadsheets drop leading zeros."""
    return stop_id.strip().casefold().lstrip("0") or stop_id
