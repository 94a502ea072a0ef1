"""This module finds the `direction_id` that "uptown" or "Manhattan-bound" means on a line."""

from collections.abc import Mapping, Sequence

from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.text.headings import Heading
from busbridge.railway.network.geometry import Place, Point, distance_km
from busbridge.railway.network.model import Network

_COMPASS = {"northbound": (1, 0), "southbound": (-1, 0), "eastbound": (0, 1), "westbound": (0, -1)}


def direction_of(
    headings: Sequence[Heading],
    line: RailLine,
    stations: Sequence[str],
    network: Network,
    words: Mapping[str, int],
) -> int | None:
    """None, for both directions, unless every heading is understood and they agree."""
    if not headings:
        return None
    paths = [path for path, _ in line.track.paths.most_common() if stations and stations[0] in path]
    if not paths or any(pattern.direction_id is None for pattern in line.track.patterns):
        return None
    path = [network.stations[station] for station in paths[0]]
    here = [n for n, station in enumerate(paths[0]) if station in stations]
    found = {
        words.get(heading, _by_compass(heading, path))
        if isinstance(heading, str)
        else _by_place(heading, path[here[-1] :], path[: here[0] + 1])
        for heading in headings
    }
    return found.pop() if len(found) == 1 else None


def _by_place(goal: Place, onward_0: Sequence[Place], onward_1: Sequence[Place]) -> int | None:
    nearest_0, nearest_1 = (min(distance_km(goal, place) for place in way) for way in (onward_0, onward_1))
    return None if nearest_0 == nearest_1 else int(nearest_1 < nearest_0)


def _by_compass(word: str, path: Sequence[Place]) -> int | None:
    """Only where the line as a whole runs that way."""
    if word not in _COMPASS:
        return None
    first, last = path[0], path[-1]
    north_km = distance_km(first, Point(last.lat, first.lon)) * (1 if last.lat > first.lat else -1)
    east_km = distance_km(first, Point(first.lat, last.lon)) * (1 if last.lon > first.lon else -1)
    along_km = north_km * _COMPASS[word][0] + east_km * _COMPASS[word][1]
    return int(along_km < 0) if abs(along_km) > distance_km(first, last) / 2 else None
