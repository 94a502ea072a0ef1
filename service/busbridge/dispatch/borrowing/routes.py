"""This module names the regular bus routes, and says which of them may lend."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.files.faults import some
from busbridge.railway.buses.model import BusListing
from busbridge.railway.network.area import distances_km
from busbridge.railway.network.geometry import Place
from busbridge.settings.borrowing import BorrowingSettings

_AT_STATION_KM = 0.3


class RegularRoutes:
    """These are the regular bus routes, by name, and those of them that may lend."""

    def __init__(self, listing: BusListing, settings: BorrowingSettings) -> None:
        self._listing = listing
        self._patterns = {(trip.route_id, trip.pattern) for trip in listing.trips}
        self.names = _names(listing, {route_id for route_id, _ in self._patterns})
        """Of those with trips. No two are the same."""
        self._called: dict[str, set[str]] = defaultdict(set)
        for id_, route in listing.routes.items():
            for name in (route.name, route.long_name, self.names.get(id_, "")):
                self._called[folded(name)].add(id_)
        self.lending = self._of_agencies(settings.agencies)
        for name in settings.protected_routes:
            if not (ids := self.named(name)):
                raise InputError("borrowing.protected_routes", f"the buses' timetable has no route {name!r}")
            # One route's id may be another's name, and protecting too many is the safe mistake.
            self.lending -= ids | self._called[folded(name.strip())]

    def named(self, text: str) -> set[str]:
        """The route with this id, else all that have this name."""
        text = text.strip()
        return {text} if text in self._listing.routes else {*self._called.get(folded(text) or " ", ())}

    def trips_a_day(self) -> Counter[str]:
        """By route, those of its busiest service id: about a weekday's."""
        trips: Counter[tuple[str, int]] = Counter()
        for trip in self._listing.trips:
            copies = sum((end - start) // max(headway, 1) for start, end, headway in trip.starts_s)
            trips[trip.route_id, trip.service] += copies or 1
        return Counter({route_id: number for (route_id, _), number in reversed(trips.most_common())})

    def alongside(self, stations: Sequence[Place]) -> set[str]:
        """Those that run between two of these stations, and so carry stranded riders already."""
        km = distances_km(self._listing.stops, stations)
        near = {int(stop): int(km[stop].argmin()) for stop in (km.min(axis=1) <= _AT_STATION_KM).nonzero()[0]}
        patterns = self._listing.patterns
        return {id_ for id_, n in self._patterns if len({near[s] for s in patterns[n] if s in near}) > 1}

    def _of_agencies(self, wanted: Collection[str]) -> set[str]:
        agencies, ids = self._listing.agencies, set()
        for name in wanted:
            found = {id_ for id_, full in agencies.items() if folded(name) in (folded(id_), folded(full))}
            if not found:
                known = some([id_ or full for id_, full in agencies.items()])
                raise InputError(
                    "borrowing.agencies", f"the buses' timetable has no {name!r}; it has {known}"
                )
            ids |= found
        everyone = not wanted or len(agencies) == 1  # A lone agency's routes need not name it.
        return {id_ for id_ in self.names if everyone or self._listing.routes[id_].agency_id in ids}


def _names(listing: BusListing, ids: Collection[str]) -> Mapping[str, str]:
    routes = [listing.routes[id_] for id_ in sorted(ids)]
    several = len({route.agency_id for route in routes}) > 1
    names = {
        r.id: f"{r.agency_id} {r.name}" if several and r.agency_id.isidentifier() else r.name for r in routes
    }
    uses = Counter(names.values())
    return {id_: name if uses[name] == 1 else f"{name} ({id_})" for id_, name in names.items()}
