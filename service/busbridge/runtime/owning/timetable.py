"""This module keeps a copy of a timetable that is published at a URL, to be watched like any file."""

import hashlib
import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path

import httpx
import structlog
from platformdirs import user_cache_path

from busbridge.alerts.polling.web import download, same_server, without_secrets
from busbridge.errors import InputError
from busbridge.railway.gtfs.load import load_network
from busbridge.runtime.causes import as_bug, cause_of
from busbridge.settings.feed import FeedSettings, is_url
from busbridge.settings.root import NetworkSettings

log = structlog.get_logger(__name__)

LEAST_MEGABYTES = 500
LEAST_TIMEOUT_S = 180
RETRY_S = 300


class FetchedTimetable:
    """This is the local copy of a timetable at a URL."""

    def __init__(self, url: str, settings: NetworkSettings) -> None:
        """Raises InputError if it cannot be had and no earlier copy is at hand."""
        folder = (settings.timetable.cache_dir or user_cache_path("busbridge")) / "fetched"
        self.path = folder / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.zip"
        self.fault: str | None = None
        self._url = url
        self._settings = settings
        self._conditions: Mapping[str, str] = {}
        if self.path.exists():
            self.refresh()
        else:
            self._fetch()

    def follow(self, stop: threading.Event) -> None:
        interval_s = self._settings.feed.gtfs_interval_s
        while not stop.wait(min(interval_s, RETRY_S) if self.fault else interval_s):
            self.refresh()

    def refresh(self) -> None:
        try:
            self._fetch()
        except Exception as error:  # whatever went wrong, the copy still works
            cause = cause_of(error)
            self.fault = f"The timetable could not be refreshed, and the last one stays in use: {cause}"
            network_id = self._settings.network_id
            log.error("timetable_not_fetched", network=network_id, cause=cause, exc_info=as_bug(error))
        else:
            self.fault = None

    def _fetch(self) -> None:
        kept = self.path.exists()
        answer = download(self._url, self._terms(), self._conditions if kept else {}, accept="*/*")
        if answer.body is None:
            return
        try:
            if not kept or self.path.read_bytes() != answer.body:
                self._keep(answer.body)
        except OSError as error:
            raise InputError(self.path.parent, f"cannot hold the timetable: {error.strerror}") from error
        self._conditions = answer.conditions

    def _keep(self, body: bytes) -> None:
        """Only a timetable that loads replaces the copy, on which the next start may depend."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=self.path.parent) as scratch:
            draft = Path(scratch, "gtfs.zip")
            draft.write_bytes(body)
            try:
                load_network(draft, self._settings.timetable)
            except InputError as error:
                source = error.source.replace(str(draft), without_secrets(self._url))
                raise InputError(source, error.cause) from None
            draft.replace(self.path)

    def _terms(self) -> FeedSettings:
        """The feed's, with room for a timetable. Its key and headers go to its own server alone."""
        feed = self._settings.feed
        terms: dict[str, object] = {
            "max_megabytes": max(feed.max_megabytes, LEAST_MEGABYTES),
            "timeout_s": max(feed.timeout_s, LEAST_TIMEOUT_S),
        }
        source = feed.source or ""
        if not (is_url(source) and same_server(httpx.URL(source), httpx.URL(self._url))):
            terms |= {"api_key": None, "api_key_file": None, "headers": {}}
        return feed.model_copy(update=terms)
