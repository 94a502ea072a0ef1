"""This module reads the alerts that `--alerts` names, and defines the option for lessons."""

from pathlib import Path
from typing import Annotated

import typer

from busbridge.alerts.decoding.decode import decode_snapshot, read_snapshot
from busbridge.alerts.decoding.model import Snapshot
from busbridge.settings.feed import is_url
from busbridge.settings.root import NetworkSettings

LessonsFile = Annotated[
    Path | None, typer.Option("--lessons", help="Alerts with their meaning, to read others like them by.")
]


def read_alerts(given: str, settings: NetworkSettings) -> Snapshot:
    """A URL is fetched as the service would, so it must be the settings' `feed.source` too."""
    if not is_url(given):
        return read_snapshot(Path(given), settings.alerts)
    from busbridge.alerts.polling.source import FeedSource  # A file need not wait for the HTTP library.

    source = FeedSource(settings.feed)
    return decode_snapshot(source.fetch() or b"", source.name, settings.alerts)
