"""Settings of an outage's course: how long it may last, and how wrong the estimates may be."""

from pydantic import Field

from busbridge.settings.base import FilePath, Section


class OutageSettings(Section):
    """How an outage is expected to go."""

    head_start_min: float = Field(default=5, ge=0, le=60)
    """How long trains have been stopped when an alert that does not say so is first heard."""
    history: FilePath | None = None
    """A table of past outages, with their `minutes` and `cause`. Unset: other metros' figures."""
