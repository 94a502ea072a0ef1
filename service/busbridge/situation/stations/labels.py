"""This module finds stations in labels that hold more: `101: Alder`, `Alder (R)`, `NS1/EW24`."""

import re
from collections import Counter, defaultdict

from busbridge.railway.network.lookup import StationLookup, words_of
from busbridge.railway.network.model import Network

_BETWEEN_PARTS = re.compile(r"[/:;|,()\[\]+&]|\s[-–—]\s")
_CODE = re.compile(r"\S*\d\S*|[A-Z_-]{1,6}")
_SHORT_FORMS = {
    **{"boulevard": "blvd", "mount": "mt", "fort": "ft", "center": "ctr", "centre": "ctr", "junction": "jct"},
    **{"parkway": "pkwy", "heights": "hts", "place": "pl", "drive": "dr", "international": "intl"},
}
_ANY_STATION = {
    "station",
    "stn",
    "sta",
    "estacion",
    "metro",
    "mrt",
    "lrt",
    "metrorail",
    "subway",
    "underground",
}
_ANY_LINE = {"line", "lines", "linea", "ligne", "lu", "dlr"}


def short_words(name: str) -> tuple[str, ...]:
    return tuple(_SHORT_FORMS.get(word, word) for word in words_of(name))


class LabelReader:
    """The reader finds the names and ids of stations within a label."""

    def __init__(self, network: Network, lookup: StationLookup) -> None:
        self._lookup = lookup
        self._lines: dict[str, set[str]] = defaultdict(set)
        for pattern in network.patterns:
            for id_ in pattern.stations:
                self._lines[id_].update(words_of(network.routes[pattern.route_id].name))
        self._line_words = _ANY_LINE.union(*self._lines.values())
        names = {id_: short_words(station.name) for id_, station in network.stations.items()}
        endings = Counter(name[-1] for name in names.values() if len(name) > 1)
        self._generic = _ANY_STATION | {w for w, n in endings.items() if n > max(10, len(names) / 2)}
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._by_stem: dict[str, set[str]] = defaultdict(set)
        for id_, station in network.stations.items():
            self._by_name[self._core(names[id_])].add(id_)
            self._by_stem[self._core(short_words(re.sub(r"\(.*\)", "", station.name)))].add(id_)

    def named(self, label: str) -> set[str]:
        """The stations of this name, with or without the word "station" and its like."""
        return self._by_name.get(self._core(short_words(label)), set())

    def within(self, label: str) -> set[str]:
        """Names count before ids, as a line's number may be some other station's id."""
        parts = [part.strip() for part in _BETWEEN_PARTS.split(label) if words_of(part)]
        codes = [token for part in parts for token in part.split() if _CODE.fullmatch(token)]
        by_id = {station for code in codes for station in self._lookup.matches(code)}
        found = self._names_in(parts)
        if not found:
            only_codes = all(_CODE.fullmatch(part) for part in parts)
            leading = len(parts) > 1 and parts[0] in codes and len(parts[0]) > 2
            return by_id if only_codes else set(self._lookup.matches(parts[0])) if leading else set()
        if len(found) == 1:
            return found
        said = set(words_of(label))
        fit = {station: len(said & self._lines[station]) for station in found}
        return found & by_id or {station for station in found if fit[station] == max(fit.values())}

    def _names_in(self, parts: list[str]) -> set[str]:
        """In the longest runs of parts that hold any."""
        for length in range(min(len(parts), 6), 0, -1):
            runs = (" ".join(parts[k : k + length]) for k in range(len(parts) - length + 1))
            if found := {station for run in runs for station in self._among_codes(short_words(run))}:
                return found
        return set()

    def _among_codes(self, words: tuple[str, ...]) -> set[str]:
        """A whole name with nothing but codes before it, and codes or lines after: not `Birch North`."""
        before = next((n for n, word in enumerate(words) if not re.search(r"\d", word)), 0)
        after = next((n for n, word in enumerate(words[::-1]) if not self._is_tag(word)), 0)
        cuts = sorted(((a, b) for a in range(min(before, 2) + 1) for b in range(min(after, 8) + 1)), key=sum)
        for names in (self._by_name, self._by_stem):
            for a, b in cuts:
                if (core := self._core(words[a : len(words) - b])) and core in names:
                    return names[core]
        return set()

    def _is_tag(self, word: str) -> bool:
        return word in self._line_words or word in self._generic or bool(re.fullmatch(r"[a-z]+\d+", word))

    def _core(self, words: tuple[str, ...]) -> str:
        while len(words) > 1 and words[-1] in self._generic:
            words = words[:-1]
        return "".join(words[1:] if len(words) > 1 and words[0] in ("station", "estacion") else words)
