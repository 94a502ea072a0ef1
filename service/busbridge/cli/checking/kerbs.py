"""This module checks which stations have a kerb, and whether the street map covers them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from busbridge.cli.checking.report import Check
from busbridge.cli.streets import wait_for_streets
from busbridge.messages.words import counted, listed
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.kerbs.sides import Side
from busbridge.situation.streets.finder import ItineraryFinder

_MOST_NAMED = 200


def check_kerbs(network: Network, settings: NetworkSettings, finder: ItineraryFinder) -> Iterator[Check]:
    """A station has a direction for each neighbour that trains go on to."""
    sides = {Side(a, b) for pattern in network.patterns for a, b in pairwise(pattern.stations) if a != b}
    options = {side: finder.options.best(side) for side in sides}
    served = {side.station for side, option in options.items() if option}
    partly = {side.station for side, option in options.items() if not option} & served
    lacking = network.stations.keys() - served
    message = f"{len(served)} of {counted(len(network.stations), 'station')} have a kerb"
    if finder.buses is None:
        message += f"; no regular stops are known, as {finder.why_no_buses}"
    yield Check(topic="kerbs", level="ok", message=message)
    if served:  # A timetable of trains alone is not at fault.
        for stations, which in ((lacking, "no kerb"), (partly, "no kerb in some direction")):
            if stations:
                message = f"{which} (set stations.NAME.kerbs): {_names(stations, network)}"
                yield Check(topic="kerbs", level="warning", message=message)
    if finder.map is None:
        return
    wait_for_streets(finder.map)
    router = finder.map.opened()[0]
    off = [station.id for station in network.stations.values() if not router.has_street_near(station)]
    message = (
        f"{finder.map.graph.extract.name} has streets at {len(network.stations) - len(off)} of the stations"
    )
    yield Check(
        topic="streets", level="problem" if len(off) == len(network.stations) else "ok", message=message
    )
    if 0 < len(off) < len(network.stations):
        yield Check(topic="streets", level="warning", message=f"off the map: {_names(off, network)}")
    if not settings.roads.control_room_phone:
        message = "set roads.control_room_phone, so that sheets tell a driver who is lost whom to call"
        yield Check(topic="streets", level="warning", message=message)


def _names(station_ids: Iterable[str], network: Network) -> str:
    return listed(sorted(network.stations[station].name for station in station_ids), _MOST_NAMED)
