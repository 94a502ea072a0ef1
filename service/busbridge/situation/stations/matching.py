"""This module matches a table's codes and names to the timetable's stations."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path

from busbridge.files.table import heading_key, read_tables
from busbridge.files.times import hours_in
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.situation.stations.labels import LabelReader, short_words

_INTERCHANGE_KM = 0.5
_LONGEST_LABEL = 300


@dataclass
class Matches:
    """These are each label's stations: one, or those of an interchange that the timetable lists apart."""

    exact: dict[str, tuple[str, ...]] = field(default_factory=dict)
    within: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The label holds the station's whole name or id."""
    partial: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The station's name holds the label's words."""


class Matcher:
    """The matcher finds the stations of labels, through any aliases (to ids) and table of codes."""

    def __init__(
        self,
        network: Network,
        lookup: StationLookup,
        aliases: Mapping[str, str] | None = None,
        codes: Path | None = None,
    ) -> None:
        self._network = network
        self._lookup = lookup
        self._labels = LabelReader(network, lookup)
        self._aliases = {_key(label): station for label, station in (aliases or {}).items()}
        self._codes = self._read_codes(codes) if codes else {}
        self.stations = cache(self._stations)

    def known(self, label: str) -> Collection[str]:
        """The stations of a label. One that is in the table of codes is known even if it has none."""
        return self.stations(label) or [self._spelt_out(label)] * (bool(label) and _key(label) in self._codes)

    def nearest(self, label: str) -> list[str]:
        """The ids of the stations that a label fits, or else the names that are spelt most like it."""
        names = {heading_key(station.name): station.name for station in self._network.stations.values()}
        close = difflib.get_close_matches(heading_key(self._spelt_out(label)), names, cutoff=0.8)
        return list(self.stations(label)) or [names[key] for key in close]

    def shown(self, label: str) -> str:
        name = self._spelt_out(label)
        return label[:60] if name == label else f"{label} ({name})"

    def match(self, labels: Iterable[str]) -> Matches:
        """A name matches in part when its words are all in the name of just one station that no other label
        has: `Berkeley` is Downtown Berkeley only if North Berkeley is spoken for.
        """
        found, matches = {label: self.stations(label) for label in labels}, Matches()
        for label, stations in found.items():
            places = [self._network.stations[station] for station in stations]
            if stations and all(distance_km(a, b) <= _INTERCHANGE_KM for a, b in combinations(places, 2)):
                (matches.exact if self._exactly(label) else matches.within)[label] = stations
        taken = {station for stations in (matches.exact | matches.within).values() for station in stations}
        free = {s.id: set(short_words(s.name)) for s in self._network.stations.values() if s.id not in taken}
        for label in (label for label, stations in found.items() if not stations):
            words = set(short_words(self._spelt_out(label))) - {"station"}
            near = [station for station, name in free.items() if words <= name]
            if len(near) == 1 and any(len(word) > 3 and not word.isdigit() for word in words):
                matches.partial[label] = (near[0],)
        return matches

    def _stations(self, label: str) -> tuple[str, ...]:
        if not label or len(label) > _LONGEST_LABEL:
            return ()
        is_figure = not any(c.isalpha() or c in "/;|+&" for c in label)
        is_figure |= label[0].isdigit() and bool(
            hours_in(label) or re.match(r"\d+/\d+/\d{4}|\d{4}[/-]", label)
        )
        return tuple(
            self._exactly(label) or sorted(() if is_figure else self._labels.within(self._spelt_out(label)))
        )

    def _spelt_out(self, label: str) -> str:
        """What the code table calls it, if anything."""
        return self._codes.get(_key(label), label)

    def _exactly(self, label: str) -> list[str]:
        name = self._spelt_out(label)
        if alias := self._aliases.get(_key(label)) or self._aliases.get(_key(name)):
            return [alias]
        # A column of ids that once had a gap is saved as 101.0.
        whole = name.removesuffix(".0") if name.replace(".", "", 1).isdecimal() else name
        return self._lookup.matches(name) or self._lookup.matches(whole) or sorted(self._labels.named(name))

    def _read_codes(self, path: Path) -> dict[str, str]:
        """The column that names most stations is the target. Every other cell of a row is a code for it."""
        rows = [cells for _, cells in next(iter(read_tables(path).values())).rows()]

        def stations_named(at: int) -> int:
            return sum(len(self._lookup.matches(row[at])) == 1 for row in rows if at < len(row))

        target = max(range(max(map(len, rows))), key=stations_named)
        listed = [row for row in rows if target < len(row) and row[target]]
        return {_key(code): row[target] for row in listed for code in row if code}


def _key(label: str) -> str:
    return heading_key(label).lstrip("0") or label
