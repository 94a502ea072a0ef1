"""This module loads a network's planner, and loads it afresh when its files change."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import structlog

from busbridge.errors import InputError, using_file
from busbridge.planning.planner import Planner
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.runtime.owning.timetable import FetchedTimetable
from busbridge.settings.root import NetworkSettings

log = structlog.get_logger(__name__)

_NO_BEARING_ON_PLANS = {"gtfs", "feed", "alerts", "profile", "profiles", "solver", "timetable"}

Marks = dict[Path, tuple[int, int, int] | None]


@dataclass(frozen=True)
class LoadedInputs:
    """This is a planner, with a digest of the files and settings that it was loaded from."""

    planner: Planner
    digest: str
    """Changes when the plans should: the same on any instance with the same files and settings."""


class Inputs:
    """This watches a network's files, and keeps the last planner that could be loaded from them."""

    def __init__(self, settings: NetworkSettings, metrics: Metrics) -> None:
        url = settings.feed.gtfs_url
        self.timetable = FetchedTimetable(url, settings) if url else None
        self.settings = (
            settings.model_copy(update={"gtfs": self.timetable.path}) if self.timetable else settings
        )
        self._refusal: str | None = None
        self._metrics = metrics
        self._log = log.bind(network=settings.network_id)
        self.current = self._load()
        self._tried = self._seen = self._marks()
        metrics.inputs_refused.labels(settings.network_id).set_function(lambda: bool(self.faults))

    @property
    def faults(self) -> list[str]:
        """Why the files as they now are cannot be used."""
        return [fault for fault in (self._refusal, self.timetable.fault if self.timetable else None) if fault]

    def refresh(self) -> None:
        """Loads files that changed and have then kept still for one interval, so never half of a copy."""
        marks = self._marks()
        still, self._seen = marks == self._seen, marks
        if marks == self._tried or not still:
            return
        self._tried = marks
        network_id = self.settings.network_id
        try:
            self.current = self._load()
        except Exception as error:  # whatever is wrong with the new files, the old ones still work
            self._refusal = f"A changed file was refused and the old one stays in use: {error}"
            self._log.error("reload_refused", cause=str(error), exc_info=not isinstance(error, InputError))
            self._metrics.errors.labels(network_id, "reload").inc()
        else:
            self._refusal = None
            self._metrics.reloads.labels(network_id).inc()

    def _load(self) -> LoadedInputs:
        planner = Planner.load(self.settings)
        for warning in planner.warnings:
            self._log.warning("input_warning", warning=warning)
        self._log.info("inputs_loaded", stations=len(planner.network.stations), buses=planner.fleet_size())
        return LoadedInputs(planner, _digest(planner))

    def _marks(self) -> Marks:
        return {path: _mark(path) for path in _files(self.current.planner.input_files)}


def _files(paths: Iterable[Path]) -> list[Path]:
    found = (sorted(path.rglob("*.txt")) if path.is_dir() else [path] for path in paths)
    return [file for files in found for file in files]


def _mark(path: Path) -> tuple[int, int, int] | None:
    try:
        stat = path.stat()
    except OSError:
        return None
    return stat.st_mtime_ns, stat.st_size, stat.st_ino


def _digest(planner: Planner) -> str:
    bearing = NetworkSettings.model_fields.keys() - _NO_BEARING_ON_PLANS
    digest = hashlib.sha256(planner.settings.model_dump_json(include=bearing, exclude_defaults=True).encode())
    for path in _files(planner.input_files):
        with using_file(path), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
