"""Loaded networks on disk, as JSON and plain integers in a zip. The cache is only ever a short cut."""

import hashlib
import os
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import platformdirs
from pydantic import BaseModel

from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.model import Network, Note, Pattern, Route, Station
from busbridge.railway.network.replacements import ReplacementBus
from busbridge.railway.network.schedule import Trains
from busbridge.settings.timetable import TimetableSettings

_FILES_KEPT = 16
_SUFFIX = ".network"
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
    platforms: dict[str, frozenset[tuple[str, int | None]]]
    patterns: tuple[Pattern, ...]
    replaced_patterns: tuple[Pattern, ...]
    services: tuple[ServiceDays, ...]
    notes: tuple[Note, ...] = ()
    replacement_buses: tuple[ReplacementBus, ...] = ()
    repeating: frozenset[int] = frozenset()
    """The numbers of the patterns whose trains have repeats."""


_AS_THEY_ARE = _Stored.model_fields.keys() - {"version", "walks", "repeating"}


def cache_file(digest: str, settings: TimetableSettings) -> Path:
    shaping = settings.model_dump_json(include={"rail_routes", "same_station_m"})
    key = hashlib.sha256(f"{digest} {shaping} {_loader_digest()}".encode()).hexdigest()
    return (settings.cache_dir or platformdirs.user_cache_path("busbridge")) / f"{key[:32]}{_SUFFIX}"


def read_cache(file: Path) -> Network | None:
    try:
        with zipfile.ZipFile(file) as zipped:
            stored = _Stored.model_validate_json(zipped.read("network.json"))
            numbers = np.frombuffer(zipped.read("trains.int32"), dtype=_INT32)
        network = Network(
            **{name: getattr(stored, name) for name in _AS_THEY_ARE},
            transfer_min={(a, b): minutes for a, b, minutes in stored.walks},
            trains=_trains(stored.patterns, numbers, stored.repeating),
        )
    except Exception:  # However the file is damaged, the answer is to load the timetable again.
        return None
    with suppress(OSError):
        file.touch()
    return network


def write_cache(file: Path, network: Network) -> None:
    stored = _Stored(
        **{name: getattr(network, name) for name in _AS_THEY_ARE},
        walks=[(a, b, minutes) for (a, b), minutes in network.transfer_min.items()],
        repeating=frozenset(n for n, trains in enumerate(network.trains) if trains.repeats),
    )
    tables = (np.column_stack([trains.services, trains.times_s]) for trains in network.trains)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            with zipfile.ZipFile(Path(scratch) / file.name, "w") as zipped:
                zipped.writestr("network.json", stored.model_dump_json())
                zipped.writestr("trains.int32", b"".join(table.astype(_INT32).tobytes() for table in tables))
            (Path(scratch) / file.name).replace(file)
        for old in sorted(file.parent.glob(f"*{_SUFFIX}"), key=os.path.getmtime)[:-_FILES_KEPT]:
            old.unlink()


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


@cache
def _loader_digest() -> str:
    """Part of the key, so that no release is served what another made of the same timetable."""
    railway = Path(__file__).parents[1]
    sources = sorted(railway.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
