"""This module keeps the main streets of an extract, on which maps draw the lines.

`python -m busbridge.situation.streets.osm.main_streets EXTRACT FILE` reads them, as the graph is built.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from busbridge.messages.plan.routes.paths import Plane, encoded, simplified
from busbridge.messages.plan.streets import LonLat

_RANKS = {"motorway": 0, "trunk": 0, "primary": 1, "secondary": 2, "tertiary": 3}
_WITHIN_M = 8
_MOST_POINTS = 8000
"""In one plan, which then grows by about 35 kB. The least important streets are left out first."""
_VIEW = 1.7
"""The width of the square that is kept, over the extent of the lines. The board leaves room for names."""


class MainStreets:
    """These are the main streets of a whole map, from which each plan takes those around its lines."""

    def __init__(self, file: Path) -> None:
        with np.load(file) as stored:
            self._points, self._street, self._rank = stored["points"], stored["street"], stored["rank"]

    def around(self, points: Sequence[LonLat]) -> tuple[str, ...]:
        """As encoded polylines."""
        plane = Plane(points[0][1], points[0][0])
        shown, every = plane.of(points), plane.of(self._points)
        low, high = complex(shown.real.min(), shown.imag.min()), complex(shown.real.max(), shown.imag.max())
        reach_km = _VIEW / 2 * max((high - low).real, (high - low).imag, 1.5)
        away = every - (low + high) / 2
        beyond = np.array([away.real, -away.real, away.imag, -away.imag]) > reach_km
        # A segment may cross the square unless both its ends are beyond the same side.
        crossing = np.flatnonzero(
            ~(beyond[:, :-1] & beyond[:, 1:]).any(axis=0) & (np.diff(self._street) == 0)
        )
        kept = np.zeros(len(every), dtype=bool)
        kept[crossing] = kept[crossing + 1] = True
        fitting = np.cumsum(np.bincount(self._rank[kept], minlength=1)) <= _MOST_POINTS
        chosen = np.flatnonzero(kept & (self._rank < fitting.sum()))
        breaks = np.flatnonzero((np.diff(chosen) > 1) | (np.diff(self._street[chosen]) != 0)) + 1
        return tuple(encoded(self._points[run].tolist()) for run in np.split(chosen, breaks) if len(run) > 1)


def _save(extract: str, file: str) -> None:
    import osmium

    ways: dict[int, list[list[LonLat]]] = defaultdict(list)
    wanted = osmium.filter.TagFilter(*(("highway", name) for name in _RANKS))
    for way in osmium.FileProcessor(extract).with_locations().with_filter(wanted):
        if isinstance(way, osmium.osm.Way):
            path = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
            ways[_RANKS[way.tags["highway"]]] += [path] if len(path) > 1 else []
    streets = [(rank, simplified(path, _WITHIN_M)) for rank in sorted(ways) for path in _joined(ways[rank])]
    sizes = [len(path) for _, path in streets]
    np.savez(
        file,
        points=np.array([point for _, path in streets for point in path]).reshape(-1, 2),
        street=np.repeat(np.arange(len(streets)), sizes),
        rank=np.repeat(np.array([rank for rank, _ in streets], dtype=int), sizes),
    )


def _joined(paths: Sequence[list[LonLat]]) -> Iterator[list[LonLat]]:
    """End to end, since OpenStreetMap cuts a street wherever one of its tags changes."""
    at: dict[LonLat, list[int]] = defaultdict(list)
    for n, path in enumerate(paths):
        at[path[0]].append(n)
        at[path[-1]].append(n)
    used: set[int] = set()
    for n, path in enumerate(paths):
        if n not in used:
            used.add(n)
            street = list(path)
            for _ in range(2):
                street.reverse()
                while (more := next((k for k in at[street[-1]] if k not in used), None)) is not None:
                    used.add(more)
                    street += paths[more][1:] if paths[more][0] == street[-1] else paths[more][-2::-1]
            yield street


if __name__ == "__main__":
    _save(*sys.argv[1:])
