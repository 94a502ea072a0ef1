"""This module carries one network's alerts, or its vehicle positions, from the feed to the topic."""

import threading
from collections import deque
from collections.abc import Callable

import structlog

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.vehicles import decode_vehicles
from busbridge.alerts.polling.source import FeedSource, vehicle_source
from busbridge.errors import InputError
from busbridge.settings.root import NetworkSettings

MAX_UNSENT = 1000
"""Differential snapshots kept while the broker is away."""

log = structlog.get_logger(__name__)


class Relay:
    """A relay polls one network's alerts and sends what is new to the topic."""

    def __init__(self, settings: NetworkSettings, send: Callable[[str, bytes], None]) -> None:
        self._settings = settings
        self._send = send
        self._source = self._open()
        self._latest = b""
        self._unsent: deque[bytes] = deque(maxlen=MAX_UNSENT)

    def poll(self) -> None:
        """An unchanged feed is sent again: that is how the service tells it from a silent one."""
        changed = self._source.fetch() is not None
        if not self._unsent:
            self._unsent.append(self._latest)
        while self._unsent:
            self._send(self._settings.network_id, self._unsent[0])
            size = len(self._unsent.popleft())
            (log.info if changed else log.debug)("relayed", network=self._settings.network_id, bytes=size)

    def run(self, stop: threading.Event) -> None:
        log.info("relaying", network=self._settings.network_id, feed=self._source.name)
        while not stop.is_set():
            try:
                self.poll()
            except InputError as error:
                log.warning("poll_failed", network=self._settings.network_id, cause=str(error))
            stop.wait(self._source.delay_s())

    def _open(self) -> FeedSource:
        return FeedSource(self._settings.feed, check=self._take)

    def _take(self, body: bytes) -> None:
        """A full snapshot makes the unsent ones needless; a differential one needs them all."""
        if not decode_snapshot(body, self._source.name, self._settings.alerts).differential:
            self._unsent.clear()
        self._unsent.append(body)
        self._latest = body


class VehicleRelay(Relay):
    """A vehicle relay is a relay for vehicle positions."""

    def poll(self) -> None:
        """Only the newest is sent, and only once: positions without times would otherwise never grow old."""
        self._source.fetch()
        if self._unsent:
            self._send(self._settings.network_id, self._unsent[0])
            log.debug("relayed_vehicles", network=self._settings.network_id, bytes=len(self._unsent.pop()))

    def _open(self) -> FeedSource:
        return vehicle_source(self._settings.feed, check=self._take)

    def _take(self, body: bytes) -> None:
        decode_vehicles(body, self._source.name, self._settings.alerts)
        self._unsent = deque([body])
