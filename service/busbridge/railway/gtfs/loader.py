"""This module chooses which timetable in a file to read, and caches the result.

The cache holds zips of JSON and plain integers. It is only ever a short cut.
"""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Generic, TypeVar

import platformdirs

from busbridge.errors import InputError
from busbridge.railway.gtfs.archive import Archive, open_archives
from busbridge.railway.gtfs.routes import read_routes
from busbridge.railway.network.model import Route
from busbridge.settings.timetable import TimetableSettings

Loaded = TypeVar("Loaded")

_FILES_KEPT = 16
"""With each suffix."""


@dataclass(frozen=True)
class Loader(Generic[Loaded]):
    """A loader reads the trains or the buses of a timetable, through the cache."""

    mode: str
    route_ids: Callable[[Mapping[str, Route], TimetableSettings], set[str]]
    """Those of that mode."""
    if_unclear: str
    """What to do about a file in which no one timetable has such routes."""
    build: Callable[[Archive, TimetableSettings], Loaded]
    suffix: str
    pack: Callable[[Loaded], Mapping[str, bytes]]
    unpack: Callable[[Mapping[str, bytes]], Loaded]

    def load(self, path: Path, settings: TimetableSettings) -> Loaded:
        with open_archives(path, settings.max_unzipped_mb) as archives:
            archive = archives[0] if len(archives) == 1 else self._choose(archives, settings)
            archive.require_tables()
            if not settings.cache:
                return self.build(archive, settings)
            digest = archive.digest()
            file = _cache_file(digest, settings, self.suffix)
            if (loaded := self._read(file)) is None:
                loaded = self.build(archive, settings)
                # A timetable replaced while it was being read must not be kept under the old one's key.
                if archive.digest() == digest:
                    _write(file, self.pack(loaded))
            return loaded

    def _choose(self, archives: Sequence[Archive], settings: TimetableSettings) -> Archive:
        """Agencies publish their bus and rail timetables in one file."""
        found = [
            archive
            for archive in archives
            if self.route_ids(read_routes(replace(archive, notes=[]), settings.rail_routes), settings)
        ]
        if len(found) == 1:
            return found[0]
        names = ", ".join(archive.name for archive in found or archives)
        cause = f"holds several timetables {'with' if found else 'without'} {self.mode} routes ({names})"
        raise InputError(archives[0].path, f"{cause}; {self.if_unclear}")

    def _read(self, file: Path) -> Loaded | None:
        try:
            with zipfile.ZipFile(file) as zipped:
                loaded = self.unpack({name: zipped.read(name) for name in zipped.namelist()})
        except Exception:  # However the file is damaged, the answer is to load the timetable again.
            return None
        with suppress(OSError):
            file.touch()
        return loaded


def _write(file: Path, members: Mapping[str, bytes]) -> None:
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            with zipfile.ZipFile(draft := Path(scratch) / file.name, "w") as zipped:
                for name, content in members.items():
                    zipped.writestr(name, content)
            draft.replace(file)
        for old in sorted(file.parent.glob(f"*{file.suffix}"), key=os.path.getmtime)[:-_FILES_KEPT]:
            old.unlink()


def _cache_file(digest: str, settings: TimetableSettings, suffix: str) -> Path:
    shaping = settings.model_dump_json(include={"rail_routes", "same_station_m"})
    key = hashlib.sha256(f"{digest} {shaping} {_code_digest()}".encode()).hexdigest()
    return (settings.cache_dir or platformdirs.user_cache_path("busbridge")) / f"{key[:32]}{suffix}"


@cache
def _code_digest() -> str:
    """Part of the key, so that no release is served what another made of the same timetable."""
    railway = Path(__file__).parents[1]
    sources = sorted(railway.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
