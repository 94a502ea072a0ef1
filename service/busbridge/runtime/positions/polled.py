"""Positions from a URL or a file, for the standalone service."""

import threading

from busbridge.alerts.polling.source import vehicle_source
from busbridge.runtime.clock import wall_time
from busbridge.runtime.positions.watch import Watch
from busbridge.runtime.trouble import as_bug, input_fault


def poll_vehicles(watch: Watch, stop: threading.Event) -> None:
    """An unchanged feed is not heard again, so its positions grow old."""
    feed = vehicle_source(watch.settings.feed, lambda body: watch.take([(watch.decode(body), wall_time())]))
    while not stop.is_set():
        try:
            if feed.fetch() is None:
                watch.recover()
        except Exception as error:  # even a bug must not end the polling
            watch.fail(input_fault(error), as_bug(error))
        stop.wait(feed.delay_s())
