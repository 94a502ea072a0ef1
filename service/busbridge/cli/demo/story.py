"""This module plays the demo's outage out, by changing a feed file under a running service."""

import threading
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from busbridge.cli.demo.outage import ALL_CLEAR, CLOSED, WIDENED, snapshot

_SCENES = (
    (CLOSED, 1.5, "The tunnel is closed from Atocha to Chamartín, and an alert on C-5 needs a person."),
    (WIDENED, 1.0, "The closure spreads to Ramón y Cajal."),
    (ALL_CLEAR, 0.25, "All clear: the buses stand down."),
)
"""Each stage, how many paces it lasts, and what to tell the viewer."""


def publish(feed: Path, stage: int) -> None:
    replace_whole(feed, snapshot(datetime.now(UTC), stage))


def replace_whole(feed: Path, body: bytes) -> None:
    """So that the service never reads half of it."""
    draft = feed.with_suffix(".new")
    draft.write_bytes(body)
    draft.replace(feed)


def play(feed: Path, pace_s: float, repeat: bool, stop: threading.Event, tell: Callable[[str], None]) -> None:
    """Sets `stop` at the end."""
    while not stop.is_set():
        for stage, paces, words in _SCENES:
            publish(feed, stage)
            tell(words)
            if stop.wait(paces * pace_s):
                return
        if not repeat:
            stop.set()
