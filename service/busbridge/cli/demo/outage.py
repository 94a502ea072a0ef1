"""This module writes the demo's invented alerts, as real GTFS-realtime."""

from collections.abc import Sequence
from datetime import datetime

from google.transit import gtfs_realtime_pb2 as realtime

ALL_CLEAR, CLOSED, WIDENED = STAGES = (0, 1, 2)

_CLOSURES = {
    CLOSED: ("Chamartín", ("recoletos", "ministerios")),
    WIDENED: ("Ramón y Cajal", ("recoletos", "ministerios", "chamartin")),
}


def snapshot(now: datetime, stage: int) -> bytes:
    feed = realtime.FeedMessage()
    feed.header.gtfs_realtime_version = "2.0"
    feed.header.timestamp = int(now.timestamp())

    def add(alert_id: str, effect: str, route_id: str, stops: Sequence[str], text: str) -> None:
        alert = feed.entity.add(id=alert_id).alert
        alert.effect = realtime.Alert.Effect.Value(effect)
        alert.header_text.translation.add(text=text, language="en")
        for stop in stops or [""]:
            alert.informed_entity.add(route_id=route_id, stop_id=stop or None)

    add("lift", "ACCESSIBILITY_ISSUE", "C4", ["fuencarral"], "The lift at Fuencarral is out of order.")
    if stage != ALL_CLEAR:
        end, stops = _CLOSURES[stage]
        add("tunnel", "NO_SERVICE", "C2", stops, f"Power failure: no C-2 trains between Atocha and {end}.")
        add(
            "vague",
            "UNKNOWN_EFFECT",
            "C5",
            [],
            "C-5 service is suspended on part of the line. More to follow.",
        )
    return bytes(feed.SerializeToString())
