"""The service's clock."""

from datetime import UTC, datetime, timedelta


def wall_time() -> datetime:
    return datetime.now(UTC)


class Clock:
    """The wall clock, or one that starts at a given moment and runs on."""

    def __init__(self, start: datetime | None = None) -> None:
        self._shift = start - wall_time() if start else timedelta()

    def now(self) -> datetime:
        return wall_time() + self._shift

    def when(self, wall: datetime) -> datetime:
        """A past moment of the wall clock, by this one."""
        return min(wall, wall_time()) + self._shift
