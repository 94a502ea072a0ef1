"""This module polls a feed, and knows what is new in it and when to look again."""

import random
from collections.abc import Callable, Mapping
from pathlib import Path

import httpx

from busbridge.alerts.polling.web import FeedResponse, Refusal, download, same_server, without_secrets
from busbridge.errors import InputError
from busbridge.files.text import read_bytes
from busbridge.settings.feed import FeedSettings, is_url

MAX_RETRY_AFTER_S = 3600
"""A mistaken Retry-After must not leave a control room deaf for a day."""
VEHICLES_BACKOFF_S = 60
"""Positions are soon too old to use, so their feed is tried again sooner."""


class FeedSource:
    """A feed source is a feed that is polled, with what it last gave."""

    def __init__(self, settings: FeedSettings, check: Callable[[bytes], object] | None = None) -> None:
        """`check` raises InputError on a body that is no feed, which then counts as a failed poll."""
        if settings.source is None:
            raise InputError("feed.source", "no feed is set: give a URL or a file")
        self.name = without_secrets(settings.source) if is_url(settings.source) else settings.source
        """Safe to log."""
        self._source = settings.source
        self._settings = settings
        self._check = check
        self._body: bytes | None = None
        self._conditions: Mapping[str, str] = {}
        self._backoff_s = 0.0
        self._retry_after_s = 0.0

    def fetch(self) -> bytes | None:
        """The feed, or None if it is the same as at the last poll that succeeded."""
        try:
            answer = self._read()
            changed = answer.body if answer.body != self._body else None
            if changed is not None and self._check:
                self._check(changed)
        except InputError as error:
            doubled_s = 2 * (self._backoff_s or self._settings.interval_s)
            self._backoff_s = min(doubled_s, self._settings.max_backoff_s)
            self._retry_after_s = error.retry_after_s if isinstance(error, Refusal) else 0
            raise
        self._backoff_s = self._retry_after_s = 0
        if answer.body is not None:
            self._body, self._conditions = answer.body, answer.conditions
        return changed

    def delay_s(self) -> float:
        """The pause before the next poll. Back-off is uneven, so that pollers do not return together."""
        return max(
            self._settings.interval_s,
            self._backoff_s * random.uniform(0.75, 1),
            min(self._retry_after_s, MAX_RETRY_AFTER_S),
        )

    def _read(self) -> FeedResponse:
        if is_url(self._source):
            return download(self._source, self._settings, self._conditions)
        return FeedResponse(read_bytes(Path(self._source)))


def vehicle_source(feed: FeedSettings, check: Callable[[bytes], object]) -> FeedSource:
    """The key and headers belong to the alerts' server, where there is one, and go to no other."""
    alerts, vehicles = feed.source or "", feed.vehicles or ""
    terms: dict[str, object] = {
        "source": feed.vehicles,
        "interval_s": feed.vehicles_interval_s,
        "max_backoff_s": min(feed.max_backoff_s, VEHICLES_BACKOFF_S),
    }
    if is_url(alerts) and is_url(vehicles) and not same_server(httpx.URL(alerts), httpx.URL(vehicles)):
        terms |= {"api_key": None, "api_key_file": None, "headers": {}}
    return FeedSource(feed.model_copy(update=terms), check)
