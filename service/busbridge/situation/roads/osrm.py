"""This module asks an OSRM server's table service for drive times."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

import httpx
import numpy as np
from pydantic import BaseModel, Field, ValidationError

from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.geometry import Place, Point, distance_km

_REST_S = 60
"""How long a server that failed is left alone, so that it does not delay every plan."""
_FURTHEST_ROAD_M = 500
"""OSRM moves each place to the nearest road on its map, however far that is, and answers as usual."""
_FASTEST_KMH = 130
"""As the crow flies. A quicker drive is between other places than those asked for."""


class _Waypoint(BaseModel):
    distance: float | None = None
    """Metres from the place asked for. Old servers give only the location."""
    location: tuple[float, float] | None = None
    """Longitude, then latitude."""

    def is_far_from(self, coordinate: str) -> bool:
        if self.distance is None and self.location:
            lon, lat = map(float, coordinate.split(","))
            return 1000 * distance_km(Point(lat, lon), Point(*self.location[::-1])) > _FURTHEST_ROAD_M
        return (self.distance or 0) > _FURTHEST_ROAD_M


class _Answer(BaseModel):
    code: str
    durations: list[list[Annotated[float, Field(ge=0, allow_inf_nan=False)] | None]] = []
    """In seconds; null where there is no route."""
    sources: list[_Waypoint] = []
    destinations: list[_Waypoint] = []


@dataclass(frozen=True)
class Routed:
    """This is OSRM's answer: its times, the places that are off its map, and any failure."""

    minutes: Floats
    """Infinite where unknown."""
    failure: str = ""
    off_map: tuple[Place, ...] = ()


class _NoTable(Exception):
    """Why the server gave no table. It never holds the address, which may hold a key."""


class Osrm:
    """This is the client of one OSRM server."""

    def __init__(
        self, url: str, profile: str, timeout_s: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._url = httpx.URL(url)
        self._path = f"{self._url.path.rstrip('/')}/table/v1/{profile}/"
        self._timeout_s = timeout_s
        self._clock = clock
        self._tls = httpx.create_ssl_context()  # Slow to make, so not made while a plan waits.
        self._lock = threading.Lock()
        self._minutes: dict[tuple[str, str], float] = {}
        self._off_map: set[str] = set()
        self._failure = ""
        self._retry_at = -np.inf

    def minutes(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Routed:
        """Each pair is asked for once."""
        rows, columns = [_coordinate(p) for p in origins], [_coordinate(p) for p in destinations]
        with self._lock:
            missing = [(a, b) for a in rows for b in columns if (a, b) not in self._minutes]
            if missing and self._clock() >= self._retry_at:
                try:
                    self._learn(sorted({a for a, _ in missing}), sorted({b for _, b in missing}))
                    self._failure = ""
                except _NoTable as error:
                    self._failure, self._retry_at = str(error), self._clock() + _REST_S
            table = np.array([[self._minutes.get((a, b), np.inf) for b in columns] for a in rows])
            table = table.reshape(len(rows), len(columns))
            off_map = {
                _coordinate(p): p for p in (*origins, *destinations) if _coordinate(p) in self._off_map
            }
            table[[a in off_map for a in rows], :] = table[:, [b in off_map for b in columns]] = np.inf
            # Two places on one forecourt can rightly share their nearest road.
            least_km = distances_km(origins, destinations) - _FURTHEST_ROAD_M / 1000
            table[table < 60 * least_km / _FASTEST_KMH] = np.inf
            return Routed(table, self._failure if missing else "", tuple(off_map.values()))

    def _learn(self, sources: list[str], destinations: list[str]) -> None:
        places = sorted({*sources, *destinations})
        query = {
            "sources": ";".join(str(places.index(place)) for place in sources),
            "destinations": ";".join(str(places.index(place)) for place in destinations),
        }
        url = self._url.copy_with(path=self._path + ";".join(places)).copy_merge_params(query)
        answer = self._ask(url)
        if answer.code != "Ok":
            raise _NoTable(f"it answered {answer.code[:40]!r}")
        if [len(row) for row in answer.durations] != [len(destinations)] * len(sources):
            raise _NoTable("its table had the wrong size")
        for asked, waypoints in ((sources, answer.sources), (destinations, answer.destinations)):
            if len(waypoints) == len(asked):
                self._off_map.update(c for c, at in zip(asked, waypoints, strict=True) if at.is_far_from(c))
        for source, row in zip(sources, answer.durations, strict=True):
            for destination, seconds in zip(destinations, row, strict=True):
                self._minutes[source, destination] = np.inf if seconds is None else seconds / 60

    def _ask(self, url: httpx.URL) -> _Answer:
        deadline = time.monotonic() + self._timeout_s
        body = bytearray()
        try:
            with httpx.stream(
                "GET", url, timeout=self._timeout_s, verify=self._tls, trust_env=False
            ) as reply:
                for chunk in reply.iter_bytes():
                    body += chunk
                    if time.monotonic() > deadline:  # httpx times each read, not the whole.
                        raise httpx.ReadTimeout("too slow")
        except httpx.TimeoutException as error:
            raise _NoTable(f"it did not answer within {self._timeout_s:g} s") from error
        except httpx.HTTPError as error:
            raise _NoTable("it could not be reached") from error
        try:
            return _Answer.model_validate_json(body)
        except ValidationError as error:
            raise _NoTable(f"its answer (HTTP {reply.status_code}) was not a table") from error


def _coordinate(place: Place) -> str:
    return f"{place.lon:.6f},{place.lat:.6f}"
