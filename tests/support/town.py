"""An invented town, and a short way to have one alert read against it."""

import json

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from tests.support import feeds, gtfs
from tests.support.gtfs import Line

NAMES = {
    "A": "Alder Park",
    "B": "Birch Street",
    "C": "Cedar Square",
    "D": "Dock Road-Old Harbour",
    "E": "Elm Avenue",
    "F": "Fenwick",
    "G": "Granite Hill",
    "H": "Holly Green",
    "I": "Ivy Cross",
    "J": "Cedar Heights",
    "K": "Villa-Río Frío",
    "L": "Las Lomas de Abajo",
    "M": "Mirador",
    "N": "Navalta-Universidad",
    "O": "Navalta",
}


def town(folder):
    """Red forks at E, and has an express. Blue crosses it at C. O is a ring. Direction 0 heads east."""
    hourly = {"headway_min": 60}
    lines = [
        Line("Red", "A B C D E F G", **hourly),
        Line("Red", "A B C D E H I", **hourly),
        Line("Red", "A C E F G", **hourly),
        Line("Blue", "J C X Y", **hourly),
        Line("O", "P Q R S T U V W P", **hourly),
        Line("10T0001C4", "K L M N O", name="C4", both_ways=False, **hourly),
        Line("10T0002C4", "O N M L K", name="C4", both_ways=False, **hourly),
        Line("bus", "Z1 Z2", route_type=3, **hourly),
    ]
    return gtfs.network(folder, lines, names=NAMES, platforms=True)


def reading(network, profile="standard", custom=None, **alert):
    """Takes the arguments of `feeds.alert`, for route Red unless it says otherwise."""
    body = json.dumps(feeds.feed_json(feeds.alert(**{"route": "Red"} | alert))).encode()
    (found,) = AlertReader(network, find_profile(profile, custom or {})).read(decode_snapshot(body, "test"))
    return found


def brief(found):
    """The verdict, or for a closure such as "Red B-C-D", "Red skips C (1)" and "Red closed", sorted."""
    if found.verdict != "closure":
        return found.verdict
    return "; ".join(sorted(map(_brief, found.closures)))


def _brief(closure):
    what = {
        "segment_closed": "-".join(closure.stations),
        "station_closed": "skips " + ",".join(sorted(closure.stations)),
        "route_closed": "closed",
    }[closure.kind]
    direction = "" if closure.direction_id is None else f" ({closure.direction_id})"
    return f"{'+'.join(sorted(closure.route_ids))} {what}{direction}"
