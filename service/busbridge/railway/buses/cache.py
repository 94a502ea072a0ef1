"""Loaded bus trips on disk, beside the networks and under the same kind of key."""

import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from busbridge.railway.buses.model import BusListing, BusTimetable
from busbridge.railway.gtfs.cache import cache_file
from busbridge.settings.timetable import TimetableSettings

_FILES_KEPT = 8
_SUFFIX = ".buses"


def bus_cache_file(digest: str, settings: TimetableSettings) -> Path:
    return cache_file(digest, settings).with_suffix(_SUFFIX)


def read_buses(file: Path) -> BusTimetable | None:
    try:
        with zipfile.ZipFile(file) as zipped:
            listing = TypeAdapter(BusListing).validate_json(zipped.read("listing.json"))
            buses = BusTimetable(listing, np.frombuffer(zipped.read("times.int32"), "<i4"))
    except Exception:  # However the file is damaged, the answer is to load the timetable again.
        return None
    with suppress(OSError):
        file.touch()
    return buses


def write_buses(file: Path, buses: BusTimetable) -> None:
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            with zipfile.ZipFile(draft := Path(scratch) / file.name, "w") as zipped:
                zipped.writestr("listing.json", TypeAdapter(BusListing).dump_json(buses.listing))
                zipped.writestr("times.int32", buses.times_s.astype("<i4").tobytes())
            draft.replace(file)
        for old in sorted(file.parent.glob(f"*{_SUFFIX}"), key=os.path.getmtime)[:-_FILES_KEPT]:
            old.unlink()
