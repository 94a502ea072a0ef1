"""This module polls positions from a URL or a file, for the standalone service."""

import threading

from busbridge.alerts.polling.source import vehicle_source
from busbridge.runtime.causes import as_bug, input_fault
from busbridge.runtime.clock import wall_time
from busbridge.runtime.positions.feed import PositionFeed


def poll_vehicles(position_feed: PositionFeed, stop: threading.Event) -> None:
    """An unchanged feed is not heard again, so its positions grow old."""
    feed = vehicle_source(
        position_feed.settings.feed,
        lambda body: position_feed.take([(position_feed.decode(body), wall_time())]),
    )
    while not stop.is_set():
        try:
            if feed.fetch() is None:
                position_feed.recover()
        except Exception as error:  # even a bug must not end the polling
            position_feed.fail(input_fault(error), as_bug(error))
        stop.wait(feed.delay_s())
