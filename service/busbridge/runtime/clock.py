"""This module keeps the service's clock."""

from datetime import UTC, datetime, tzinfo


def wall_time() -> datetime:
    return datetime.now(UTC)


class Clock:
    """This is the wall clock, or one that starts at a given moment and runs on."""

    def __init__(self, start: datetime | None, zone: tzinfo, speed: float = 1) -> None:
        """A start without a zone is taken to be in `zone`. Only the demo has a `speed`."""
        self._began, self._speed = wall_time(), speed
        self._start = start.replace(tzinfo=start.tzinfo or zone).astimezone(UTC) if start else self._began

    def now(self) -> datetime:
        return self._at(wall_time())

    def when(self, wall: datetime) -> datetime:
        """A past moment of the wall clock, by this one."""
        return self._at(min(wall, wall_time()))

    def reading(self, stamp: datetime) -> datetime:
        """A time in a feed, which a live one gives by the wall clock and a capture by this one."""
        if self._start == self._began:
            return stamp
        return self._at(stamp) if abs(stamp - wall_time()) < abs(stamp - self.now()) else stamp

    def _at(self, wall: datetime) -> datetime:
        return self._start + (wall - self._began) * self._speed
