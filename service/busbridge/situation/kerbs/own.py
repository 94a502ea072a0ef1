"""This module reads the kerbs in the agency's settings, and checks them against the timetable."""

from collections.abc import Mapping
from dataclasses import dataclass

from busbridge.errors import InputError
from busbridge.railway.gtfs.archive import open_archives
from busbridge.railway.gtfs.stops import GtfsStop, read_stops
from busbridge.railway.network.geometry import Point, distance_km, is_placed
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network, Station
from busbridge.settings.roads import KerbSettings
from busbridge.settings.root import NetworkSettings

_FURTHEST_KM = 1


@dataclass(frozen=True)
class OwnKerb:
    """This is a kerb that the agency has chosen in its settings."""

    stop_id: str | None
    name: str
    place: Point
    towards: str | None
    """A station's id. None: any direction that has no kerb of its own."""


def own_kerbs(network: Network, lookup: StationLookup, settings: NetworkSettings) -> dict[str, list[OwnKerb]]:
    """By station id."""
    given = {key: station.kerbs for key, station in settings.stations.items() if station.kerbs}
    stops = _stops(settings) if any(kerb.stop for kerbs in given.values() for kerb in kerbs) else {}
    found = {}
    for key, kerbs in given.items():
        station, source = network.stations[lookup.one(key, "stations")], f"stations.{key}.kerbs"
        own = [_placed(kerb, station, stops, lookup, source) for kerb in kerbs]
        if len({kerb.towards for kerb in own}) < len(own):
            raise InputError(source, "two kerbs are for the same direction; give each its own `towards`")
        found[station.id] = own
    return found


def _placed(
    kerb: KerbSettings, station: Station, stops: Mapping[str, GtfsStop], lookup: StationLookup, source: str
) -> OwnKerb:
    name, place = kerb.name, Point(kerb.lat or 0, kerb.lon or 0)
    if kerb.stop:
        if kerb.stop not in stops or not is_placed(stops[kerb.stop].place):
            raise InputError(source, f"the timetable has no stop with the id {kerb.stop!r} and a position")
        name, place = name or " ".join(stops[kerb.stop].name.split()) or kerb.stop, stops[kerb.stop].place
    if (km := distance_km(station, place)) > _FURTHEST_KM:
        raise InputError(source, f"{name!r} is {km:,.1f} km from {station.name}: is it the right place?")
    towards = lookup.one(kerb.towards, source) if kerb.towards else None
    if towards == station.id:
        raise InputError(source, "`towards` is a station further along, not this one")
    return OwnKerb(kerb.stop, name, place, towards)


def _stops(settings: NetworkSettings) -> dict[str, GtfsStop]:
    """Every stop, as the agency's choice may be one that no trip uses. The buses' timetable wins."""
    found: dict[str, GtfsStop] = {}
    for path in filter(None, (settings.gtfs, settings.borrowing.gtfs)):
        with open_archives(path, settings.timetable.max_unzipped_mb) as archives:
            for archive in archives:
                found |= read_stops(archive)[0]
    return found
