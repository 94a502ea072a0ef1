"""This module builds Valhalla's graph of an extract, once, in the background, and caches it."""

import atexit
import hashlib
import importlib.metadata
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import platformdirs

from busbridge.errors import InputError
from busbridge.settings.timetable import TimetableSettings

MAIN_STREETS_FILE = "main-streets.npz"
FOOTWAYS_FILE = "footways.npz"
TOWN_KMH = 30
"""The speed that the graph gives to a town's main streets."""

_FORMAT = 2
_GRAPHS_KEPT = 8
_ABANDONED_S = 86_400
# Speeds choose the way; the time comes from regular buses. They keep a bus to main streets, and off a
# motorway that is only quicker for a car. In order: motorway, trunk, primary, secondary, tertiary,
# unclassified, residential, service.
_BY_CLASS_KMH = [50, 40, TOWN_KMH, 29, 27, 19, 14, 12]
_SPEEDS = {
    "way": _BY_CLASS_KMH,
    "roundabout": [25, 25, 25, 25, 25, 19, 14, 12],
    "link_exiting": [30, 30, 25, 25, 25],
    "link_turning": [30, 30, 25, 25, 25],
} | dict.fromkeys(("driveway", "alley", "parking_aisle", "drive-through"), 5)
_STEPS = {
    "Parsing ways": "reading the streets",
    "Parsing nodes": "reading the junctions",
    "Creating graph edges": "joining them up",
    "Enhancing local graph": "working out the turns",
    "Validating": "checking the graph",
}
"""What Valhalla logs as each step begins, and what is shown for it."""


def require_router() -> None:
    if not (importlib.util.find_spec("valhalla") and importlib.util.find_spec("osmium")):
        raise InputError(
            "--streets", "install the extra, on Python 3.12 or later: pip install 'busbridge[streets]'"
        )


def valhalla_config(folder: Path) -> dict[str, Any]:
    """For building the graph in this folder, and for routing on it."""
    import valhalla

    config: dict[str, Any] = deepcopy(valhalla.get_config(tile_extract="", tile_dir=folder))
    config["mjolnir"] |= dict.fromkeys(
        ("admin", "timezone", "landmarks", "traffic_extract", "transit_dir"), ""
    )
    config["mjolnir"] |= dict.fromkeys(("include_pedestrian", "include_bicycle", "include_driveways"), False)
    config["mjolnir"] |= {"concurrency": 1, "max_cache_size": 300_000_000, "use_lru_mem_cache": False}
    config["additional_data"]["elevation"] = ""
    config["thor"] |= {name: 100_000 for name in config["thor"] if name.startswith("max_reserved_labels")}
    config["service_limits"] |= {"max_exclude_locations": 1000, "max_radius": 300}
    config["service_limits"]["bus"] |= {"max_locations": 1000, "max_matrix_location_pairs": 1_000_000}
    return config


class StreetGraph:
    """This is one extract's graph. Until `wait` says that it is ready, `progress` or `failure` say why."""

    def __init__(self, extract: Path, settings: TimetableSettings, *, on_left: bool) -> None:
        require_router()
        _require_pbf(extract)
        self.extract, self._settings, self.on_left = extract, settings, on_left
        self.folder: Path | None = None
        self.progress = ""
        self.failure = ""
        self._done, self._lock = threading.Event(), threading.Lock()
        self._thread: threading.Thread | None = None

    def wait(self, timeout_s: float | None) -> bool:
        """Starts the work if need be. True once it has ended, well or badly."""
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._prepare, name="street-graph", daemon=True)
                self._thread.start()
        return self._done.wait(timeout_s)

    def _prepare(self) -> None:
        try:
            folder = self._cache() / f"{self._key()}.streets"
            if not _is_whole(folder):
                self._build(folder)
            with suppress(OSError):  # A cache that is read-only still serves.
                os.utime(folder)
                _tidy(folder.parent)
            self.folder = folder
        except Exception as error:  # Whatever it is, plans go on without the map, and say why.
            self.failure = (
                error.cause if isinstance(error, InputError) else f"its graph was not built: {error}"
            )
        finally:
            self._done.set()

    def _cache(self) -> Path:
        """A scratch folder stands in if the cache is off, or can neither serve nor be filled."""
        folder = self._settings.cache_dir or platformdirs.user_cache_path("busbridge")
        if self._settings.cache:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK) or _is_whole(folder / f"{self._key()}.streets"):
                    return folder
        return _scratch(None)

    def _key(self) -> str:
        with self.extract.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").hexdigest()
        made_by = json.dumps([_FORMAT, importlib.metadata.version("pyvalhalla"), _SPEEDS, self.on_left])
        return hashlib.sha256(f"{content} {made_by}".encode()).hexdigest()[:32]

    def _build(self, folder: Path) -> None:
        """In other processes, which a bad file may crash. The folder is moved into place when whole."""
        import valhalla

        scratch = _scratch(folder.parent)
        try:
            (draft := scratch / "graph").mkdir()
            extract = self.extract.absolute()
            if extract.suffix != ".pbf":  # Both readers go by the name.
                extract = Path(shutil.copy(extract, scratch / "map.osm.pbf"))
            config = valhalla_config(draft)
            # Exits of roundabouts are counted on the side that traffic keeps to. Told to use a database of
            # countries and given none, Valhalla takes that to be the left; told not to, the right.
            config["mjolnir"]["data_processing"]["use_admin_db"] = self.on_left
            config["logging"] |= {"type": "std_out", "color": False}
            config["mjolnir"]["default_speeds_config"] = str(scratch / "speeds.json")
            speeds = [dict.fromkeys(("rural", "suburban", "urban"), _SPEEDS)]
            (scratch / "speeds.json").write_text(json.dumps(speeds))
            (scratch / "config.json").write_text(json.dumps(config))
            builder = Path(valhalla.PYVALHALLA_DIR, "bin", "valhalla_build_tiles")
            self._run([builder, "-c", scratch / "config.json", extract])
            if not any(draft.rglob("*.gph")):
                raise InputError(self.extract, "it has no street that a bus may use")
            self.progress = (
                f"reading the main streets and footways (step {len(_STEPS) + 1} of {len(_STEPS) + 1})"
            )
            for reader, file in (("main_streets", MAIN_STREETS_FILE), ("footways", FOOTWAYS_FILE)):
                self._run([sys.executable, "-m", f"{__package__}.{reader}", extract, draft / file])
            (draft / "sizes.json").write_text(json.dumps(_sizes(draft)))
            if not _is_whole(folder):  # Another process may have been quicker.
                shutil.rmtree(folder, ignore_errors=True)
                with suppress(OSError):
                    draft.rename(folder)
            if not _is_whole(folder):
                raise InputError(self.extract, f"its graph could not be saved in {folder.parent}")
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _run(self, command: Sequence[str | Path]) -> None:
        pipes: dict[str, Any] = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        with subprocess.Popen(command, text=True, errors="replace", **pipes) as process:
            atexit.register(process.kill)
            with suppress(OSError, AttributeError):  # Plans come first.
                os.setpriority(os.PRIO_PROCESS, process.pid, 19)
            last = ""
            for line in process.stdout or ():
                last = line.strip() or last
                for number, (logged, shown) in enumerate(_STEPS.items(), 1):
                    if logged in line:
                        self.progress = f"{shown} (step {number} of {len(_STEPS) + 1})"
        atexit.unregister(process.kill)
        if process.returncode:
            said = re.sub(r"^.*(\]|what\(\):)", "", last).strip()[:200]
            raise InputError(self.extract, f"it is damaged, or has no streets ({said})")


def _require_pbf(extract: Path) -> None:
    try:
        with extract.open("rb") as file:
            start = file.read(32)
    except OSError as error:
        raise InputError(extract, error.strerror or str(error)) from error
    if b"OSMHeader" not in start:
        raise InputError(extract, "not an OpenStreetMap extract in PBF format (.osm.pbf)")


def _scratch(within: Path | None) -> Path:
    folder = Path(tempfile.mkdtemp(suffix=".streets-draft", dir=within))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _sizes(folder: Path) -> dict[str, int]:
    files = (*folder.rglob("*.gph"), *folder.glob("*.npz"))
    return {file.relative_to(folder).as_posix(): file.stat().st_size for file in files}


def _is_whole(folder: Path) -> bool:
    """A graph that has lost a tile would still give routes, round the hole."""
    try:
        return bool(json.loads((folder / "sizes.json").read_text()) == _sizes(folder))
    except (OSError, ValueError):
        return False


def _tidy(cache: Path) -> None:
    drafts = (
        each for each in cache.glob("*.streets-draft") if time.time() - each.stat().st_mtime > _ABANDONED_S
    )
    for old in (*drafts, *sorted(cache.glob("*.streets"), key=os.path.getmtime)[:-_GRAPHS_KEPT]):
        shutil.rmtree(old, ignore_errors=True)
