"""This module packs a network for the cache, and unpacks it."""

from collections.abc import Mapping
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import BaseModel

from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.model import Network, Note, Pattern, Route, Station
from busbridge.railway.network.replacements import ReplacementBus
from busbridge.railway.network.schedule import ListedTrips, Trains, TripListing

_INT32 = np.dtype("<i4")


class _Stored(BaseModel):
    version: Literal[1] = 1
    timezone: ZoneInfo
    walks: list[tuple[str, str, float]]
    agency_name: str
    agency_url: str
    agency_ids: frozenset[str]
    stations: dict[str, Station]
    station_of: dict[str, str]
    routes: dict[str, Route]
    idle_routes: dict[str, Route]
    other_route_ids: frozenset[str]
    other_stop_ids: frozenset[str]
    other_places: tuple[Point, ...]
    platforms: dict[str, frozenset[tuple[str, int | None]]]
    patterns: tuple[Pattern, ...]
    replaced_patterns: tuple[Pattern, ...]
    services: tuple[ServiceDays, ...]
    notes: tuple[Note, ...] = ()
    replacement_buses: tuple[ReplacementBus, ...] = ()
    repeating: frozenset[int] = frozenset()
    """The numbers of the patterns whose trains have repeats."""
    listings: tuple[TripListing, ...] = ()


_AS_THEY_ARE = _Stored.model_fields.keys() - {"version", "walks", "repeating", "listings"}


def pack(network: Network) -> dict[str, bytes]:
    stored = _Stored(
        **{name: getattr(network, name) for name in _AS_THEY_ARE},
        walks=[(a, b, minutes) for (a, b), minutes in network.transfer_min.items()],
        repeating=frozenset(n for n, trains in enumerate(network.trains) if trains.repeats),
        listings=tuple(each.listing for each in network.trips),
    )
    tables = (np.column_stack([trains.services, trains.times_s]) for trains in network.trains)
    numbers = b"".join(table.astype(_INT32).tobytes() for table in tables)
    trips = b"".join(each.rows.astype(_INT32).tobytes() for each in network.trips)
    return {"network.json": stored.model_dump_json().encode(), "trains.int32": numbers, "trips.int32": trips}


def unpack(members: Mapping[str, bytes]) -> Network:
    stored = _Stored.model_validate_json(members["network.json"])
    return Network(
        **{name: getattr(stored, name) for name in _AS_THEY_ARE},
        transfer_min={(a, b): minutes for a, b, minutes in stored.walks},
        trains=_trains(stored.patterns, np.frombuffer(members["trains.int32"], _INT32), stored.repeating),
        trips=_trips(stored.listings, np.frombuffer(members["trips.int32"], _INT32)),
    )


def _trips(listings: tuple[TripListing, ...], numbers: np.ndarray) -> tuple[ListedTrips, ...]:
    shapes = [(len(listing.trip_ids), 1 + len(listing.stop_ids)) for listing in listings]
    parts = np.split(numbers, np.cumsum([rows * columns for rows, columns in shapes], dtype=np.int64))
    return tuple(
        ListedTrips(listing, part.reshape(shape))
        for listing, part, shape in zip(listings, parts, shapes, strict=False)
    )


def _trains(
    patterns: tuple[Pattern, ...], numbers: np.ndarray, repeating: frozenset[int]
) -> tuple[Trains, ...]:
    """Each train is a row of its service and then its times."""
    ends = np.cumsum([pattern.trips * (1 + len(pattern.stations)) for pattern in patterns], dtype=np.int64)
    tables = (
        part.reshape(pattern.trips, 1 + len(pattern.stations))
        for pattern, part in zip(patterns, np.split(numbers, ends), strict=False)
    )
    return tuple(Trains(table[:, 1:], table[:, 0], n in repeating) for n, table in enumerate(tables))
