"""This module finds the kerbs, the streets and the drive times for a problem's stations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import structlog

from busbridge.errors import InputError
from busbridge.messages.steering import ClosedStreet
from busbridge.messages.words import listed
from busbridge.railway.buses.load import load_buses
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network, Station
from busbridge.settings.root import NetworkSettings
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.kerbs.options import KerbOptions
from busbridge.situation.kerbs.sides import Corridor, Sides
from busbridge.situation.roads.pace import BusPace
from busbridge.situation.roads.times import Drives, RoadTimes
from busbridge.situation.streets import notes
from busbridge.situation.streets.agreed import AgreedWays
from busbridge.situation.streets.itineraries import Itineraries
from busbridge.situation.streets.mapped import Lengths
from busbridge.situation.streets.shapes import shapes_of
from busbridge.situation.streets.street_map import StreetMap
from busbridge.situation.streets.writing import StreetWriter
from busbridge.situation.walking.paths import PathNetwork

_OPENING_S = 2
"""How long a final plan waits for the graph: enough to find it in the cache, and not to build it."""
_UNKNOWN = (np.inf, np.inf)


class ItineraryFinder:
    """The finder holds one network's bus stops, streets and drive times. Any thread may use it."""

    def __init__(self, network: Network, lookup: StationLookup, settings: NetworkSettings) -> None:
        self._network, self._settings, extract = network, settings, settings.roads.streets
        self.buses, self.why_no_buses = _regular_buses(network, settings)
        self.options = KerbOptions(network, lookup, settings, self.buses)
        self.roads = RoadTimes(network, lookup, settings.roads, BusPace(self.buses))
        self.map = StreetMap(extract, network, settings, self.options) if extract else None
        self._agreed = dict(_agreed_shapes(network, lookup, settings))
        self._approaches: dict[tuple[Point, str], Lengths | None] = {}
        files = (extract, settings.borrowing.gtfs, *(line.shape for line in settings.lines.agreed))
        self.input_files: tuple[Path, ...] = tuple(filter(None, files))

    def prepare(self, depots: Mapping[str, Point], capacity: float) -> None:
        """Sets about the street map, for a fleet with these depots and buses up to this size."""
        if self.map:
            self.map.depots, self.map.capacity = depots, capacity
            self.map.graph.wait(0)

    def drives(self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]) -> Drives:
        """It never routes: the map counts only for the depots and stations of problems already found."""
        if not self._approaches:
            return self.roads.between(origins, destinations, hours)
        ids = [place.id if isinstance(place, Station) else "" for place in destinations]
        rows = [[self._approaches.get((Point(a.lat, a.lon), b)) or _UNKNOWN for b in ids] for a in origins]
        return self.roads.between(
            origins, destinations, hours, np.array(rows).reshape(len(origins), len(ids), 2)
        )

    def footways(self) -> PathNetwork | None:
        """Waits a little for the street map. None if it is not to be had, which `find` then explains."""
        if not (self.map and self.map.graph.wait(_OPENING_S) and self.map.graph.folder):
            return None
        try:
            return self.map.footways
        except Exception:  # The timetable's own evidence of walks is the more cautious.
            structlog.get_logger().exception("footways_failed")
            return None

    def find(
        self, bridge: Bridge, hours: list[Hour], closed: Sequence[ClosedStreet], *, hurried: bool
    ) -> tuple[StreetWriter, Drives]:
        """If `hurried`, nothing is routed."""
        ids, places = bridge.stations, [self._network.stations[station] for station in bridge.stations]
        sides = Sides(bridge.corridors, dict(zip(ids, places, strict=True)))
        agreed = {
            stops: own for stops, own in self._agreed.items() if {stops, stops[::-1]} & {*bridge.given_lines}
        }
        writer = StreetWriter(Itineraries(self.options, sides, None, agreed), self._settings, {}, 0)
        try:
            writer = self._on_map(writer, closed, hurried)
        except InputError as error:
            writer = _without_map(writer, closed, f"the street map cannot be used: {error.cause}")
        except Exception as error:  # Orders without routes are better than none.
            structlog.get_logger().exception("streets_failed")
            writer = _without_map(writer, closed, f"routing failed ({type(error).__name__})")
        found = writer.itineraries
        lengths = np.array([[found.lengths.get((a, b), _UNKNOWN) for b in ids] for a in ids])
        drives = self.roads.between(places, places, hours, lengths)
        known = np.isfinite(lengths[:, :, 1])
        said = writer.assumptions
        if found.mapped and found.mapped.closed and not all(each.estimate for each in drives.assumptions):
            said += (
                notes.on_roads("The agency's own road times do not allow for going round closed streets."),
            )
        writer = replace(
            writer,
            drive_min={
                a: dict(zip(ids, row, strict=True))
                for a, row in zip(ids, drives.minutes.clip(0.1).round(2).tolist(), strict=True)
            },
            min_per_km=float(drives.minutes[known].sum() / max(lengths[known][:, 1].sum(), 0.1)),
            assumptions=said,
        )
        walks = [[found.walk_min(a, b) if a != b else 0 for b in ids] for a in ids]
        return writer, replace(drives, walk_min=np.array(walks))

    def _on_map(self, writer: StreetWriter, closed: Sequence[ClosedStreet], hurried: bool) -> StreetWriter:
        if self.map is None:
            return _without_map(writer, closed, "no street map was given") if closed else writer
        if not self.map.graph.wait(0):
            writer = _without_map(writer, closed, "the street map is still being prepared")
            return replace(writer, hurried=hurried, awaits_map=True)
        closing = self.map.closing(closed)
        faults = tuple(notes.unplaced_streets(closing))
        if hurried:
            text = "Kerbs and routes follow in the final plan, and its times may differ."
            return replace(writer, hurried=True, faults=faults, assumptions=(notes.on_roads(text),))
        points = tuple(point for own in closing.values() for point in own)
        mapped, agreed = self.map.mapped(writer.itineraries.sides, points), writer.itineraries.agreed
        blocked = {own.name for own in agreed.values() if any(map(own.passes, points))}
        found = Itineraries(
            self.options, mapped.sides, mapped, {k: v for k, v in agreed.items() if v.name not in blocked}
        )
        stations = found.sides.stations
        self._approaches |= {
            (Point(stations[a].lat, stations[a].lon), b): own for (a, b), own in found.lengths.items()
        }
        self._approaches |= {
            (d, s): mapped.from_depot(d, s) for d in self.map.depots.values() for s in stations
        }
        unmapped = [
            name for name, d in self.map.depots.items() if not any(self._approaches[d, s] for s in stations)
        ]
        said = [
            *notes.on_closed_streets(
                [own[0].street or street.label for street, own in closing.items() if own],
                blocked,
                mapped.shut_kerbs,
            ),
            *(
                notes.on_roads(f"The map has no way from {listed(unmapped)}: those drives are estimated.")
                for _ in unmapped[:1]
            ),
        ]
        main_streets = self.map.opened()[1]
        return replace(
            writer,
            itineraries=found,
            depots=self.map.depots,
            main_streets=main_streets,
            faults=faults,
            assumptions=tuple(said),
        )


def _without_map(writer: StreetWriter, closed: Sequence[ClosedStreet], why: str) -> StreetWriter:
    faults = (f"Buses cannot be routed round a closed street, as {why}.",) if closed else ()
    return replace(
        writer, faults=faults, assumptions=(notes.on_roads(f"The plan has no routes from a map, as {why}."),)
    )


def _regular_buses(network: Network, settings: NetworkSettings) -> tuple[BusTimetable | None, str]:
    """Or why there are none. They are only a help, so a fault in them stops no plan."""
    path = settings.borrowing.gtfs or (settings.gtfs if network.other_route_ids else None)
    if not settings.roads.regular_buses:
        return None, "roads.regular_buses is off"
    try:
        return (load_buses(path, settings.timetable), "") if path else (None, "the timetable has no buses")
    except InputError as error:
        return None, str(error)


def _agreed_shapes(
    network: Network, lookup: StationLookup, settings: NetworkSettings
) -> Iterator[tuple[Corridor, AgreedWays]]:
    for line in settings.lines.agreed:
        if paths := shapes_of(line, settings):
            stops = tuple(lookup.one(stop, f"lines.agreed {line.name!r}") for stop in line.stops)
            ways = AgreedWays.of(line.name, paths, [network.stations[stop] for stop in stops])
            yield from ((stops, ways), (stops[::-1], ways))
