"""The service's clock."""

from datetime import UTC, datetime, timedelta, tzinfo


def wall_time() -> datetime:
    return datetime.now(UTC)


class Clock:
    """The wall clock, or one that starts at a given moment and runs on."""

    def __init__(self, start: datetime | None, zone: tzinfo) -> None:
        """A start without a zone is taken to be in `zone`."""
        self._shift = start.replace(tzinfo=start.tzinfo or zone) - wall_time() if start else timedelta()

    def now(self) -> datetime:
        return wall_time() + self._shift

    def when(self, wall: datetime) -> datetime:
        """A past moment of the wall clock, by this one."""
        return min(wall, wall_time()) + self._shift
