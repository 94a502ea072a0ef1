"""This module turns moments into the type of day and the hour by which demand and traffic vary."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from busbridge.files.times import DayType


@dataclass(frozen=True)
class Hour:
    """This is an hour of the local clock, or the share of one that some stretch of time covers."""

    day: DayType
    hour: int
    share: float


def day_type(day: date) -> DayType:
    weekend: dict[int, DayType] = {5: "saturday", 6: "sunday"}
    return weekend.get(day.weekday(), "weekday")


def hours_between(start: datetime, end: datetime, zone: ZoneInfo) -> list[Hour]:
    hours = []
    moment = start.astimezone(UTC)
    while moment < end:
        local = moment.astimezone(zone)
        past = timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)
        until = min(end, moment - past + timedelta(hours=1)).astimezone(UTC)
        hours.append(Hour(day_type(local), local.hour, (until - moment) / timedelta(hours=1)))
        moment = until
    return hours
