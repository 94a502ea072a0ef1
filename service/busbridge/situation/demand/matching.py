"""From a demand file's codes and names to the timetable's stations."""

from collections.abc import Iterable
from pathlib import Path

from busbridge.files.table import heading_key, read_tables
from busbridge.railway.network.lookup import StationLookup, words_of
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings


class Matcher:
    def __init__(self, network: Network, lookup: StationLookup, settings: DemandSettings) -> None:
        self._network = network
        self._lookup = lookup
        self._aliases = {
            _key(label): lookup.one(station, "demand.aliases") for label, station in settings.aliases.items()
        }
        self._codes = self._read_codes(settings.codes) if settings.codes else {}

    def knows(self, label: str) -> bool:
        return bool(label) and (_key(label) in self._codes or bool(self._exactly(label)))

    def spelt_out(self, label: str) -> str:
        """What the code table calls it, if anything."""
        return self._codes.get(_key(label), label)

    def match(self, labels: Iterable[str]) -> tuple[dict[str, str], dict[str, str]]:
        """The station of each label that matches exactly, and of each that matches in part.

        A name matches in part when its words are all in the name of just one station that no other label
        has: `Berkeley` is Downtown Berkeley only if North Berkeley is spoken for.
        """
        found = {label: self._exactly(label) for label in labels}
        exact = {label: stations[0] for label, stations in found.items() if len(stations) == 1}
        taken = set(exact.values())
        free = {s.id: set(words_of(s.name)) for s in self._network.stations.values() if s.id not in taken}
        partial = {}
        for label in (label for label, stations in found.items() if not stations):
            words = set(words_of(self.spelt_out(label))) - {"station"}
            near = [station for station, name in free.items() if words <= name]
            if len(near) == 1 and any(len(word) > 3 and not word.isdigit() for word in words):
                partial[label] = near[0]
        return exact, partial

    def _exactly(self, label: str) -> list[str]:
        alias = self._aliases.get(_key(label)) or self._aliases.get(_key(self.spelt_out(label)))
        return [alias] if alias else self._lookup.matches(self.spelt_out(label))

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
