"""Positions from a URL or a file, for the standalone service."""

import threading

from busbridge.alerts.polling.source import vehicle_source
from busbridge.errors import InputError
from busbridge.runtime.clock import wall_time
from busbridge.runtime.positions.watch import Watch
from busbridge.runtime.trouble import as_bug


def poll_vehicles(watch: Watch, stop: threading.Event) -> None:
    """An unchanged feed is not heard again, so its positions grow old."""
    feed = vehicle_source(watch.settings.feed, lambda body: watch.take([(watch.decode(body), wall_time())]))
    while not stop.is_set():
        try:
            if feed.fetch() is None:
                watch.recover()
        except Exception as error:  # even a bug must not end the polling
            watch.fail(error.cause if isinstance(error, InputError) else repr(error), as_bug(error))
        stop.wait(feed.delay_s())
