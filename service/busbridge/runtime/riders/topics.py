"""This module puts the riders' feeds on their topics, apart from planning, which it must never hold up."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import closing

import structlog
from google.transit import gtfs_realtime_pb2 as pb

from busbridge.exports.realtime.feeds import FeedName
from busbridge.runtime.causes import as_bug, cause_of
from busbridge.runtime.kafka.feed_sender import FeedSender, Role
from busbridge.runtime.riders.bulletins import LiveBulletins
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

ROLES: Mapping[FeedName, Role] = {"alerts": "rider_alerts", "trip-updates": "trip_updates"}
LOOK_S = 2
REPEAT_S = 30
"""An unchanged feed is sent again this often, so that a reader can tell quiet from failure."""
RETRY_S = 15


def publish_feed(
    name: FeedName,
    settings: KafkaSettings,
    networks: Mapping[str, LiveBulletins],
    owns: Callable[[str], bool],
    stop: threading.Event,
) -> None:
    """For the networks that this instance owns, until `stop` is set."""
    sent: dict[str, tuple[list[object], float]] = {}
    with closing(FeedSender(settings, ROLES[name])) as sender:
        while not stop.wait(LOOK_S):
            for network_id, bulletins in networks.items():
                if not (owns(network_id) and bulletins.is_current()):
                    sent.pop(network_id, None)
                    continue
                try:
                    feed = bulletins.feed(name)
                    entities, (before, at) = (
                        [*pb.FeedMessage.FromString(feed).entity],
                        sent.get(network_id, (None, 0)),
                    )
                    if entities != before or time.monotonic() - at >= REPEAT_S:
                        sender.send(network_id, feed)
                        sent[network_id] = entities, time.monotonic()
                except Exception as error:  # The broker, the topic or a right on it may be missing for long.
                    where = {"network": network_id, "topic": sender.topic}
                    log.warning(
                        "riders_feed_not_sent", **where, cause=cause_of(error), exc_info=as_bug(error)
                    )
                    stop.wait(RETRY_S)
