"""This module writes times of day as a control room does."""

from datetime import MAXYEAR, MINYEAR, UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones


def zone_named(name: str | None) -> tzinfo:
    """UTC stands in for a zone that is not known here."""
    try:
        return ZoneInfo(name) if name else UTC
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return UTC


def zone_with_offset(moment: datetime) -> str | None:
    """The name of a zone whose clocks keep this moment's offset for the next day. None stands for UTC."""
    offset = moment.utcoffset() or timedelta()
    hours, rest = divmod(offset, timedelta(hours=1))
    if not rest:  # The zones that are named for whole hours have the opposite sign.
        return f"Etc/GMT{-hours:+d}" if hours and -12 <= hours <= 14 else None
    names = sorted(name for name in available_timezones() if "/" in name)
    moments = (moment, moment + timedelta(days=1))
    return next(
        (n for n in names if all(m.astimezone(ZoneInfo(n)).utcoffset() == offset for m in moments)), None
    )


def comes_twice(moment: datetime, zone: tzinfo) -> bool:
    """Whether it is in the hour that clocks repeat when they go back."""
    local = moment.astimezone(zone)
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()


def clock(moment: datetime | None, zone: tzinfo, today: datetime | None = None) -> str:
    """`08:05`, with the day in front when it is not that of `today`, and the year when that is in doubt."""
    if moment is None:
        return ""
    if not MINYEAR < moment.year < MAXYEAR:  # it might overflow in another zone
        return f"the year {moment.year}"
    local = moment.astimezone(zone)
    time = f"{local:%H:%M %Z}" if comes_twice(moment, zone) else f"{local:%H:%M}"
    if today is None or local.date() == today.astimezone(zone).date():
        return time
    year = f" {local.year}" if abs(moment - today).days > 180 else ""
    return f"{local:%a} {local.day} {local:%b}{year} {time}"


def countdown(moment: datetime, now: datetime) -> str:
    """In whole minutes, as the difference between the two times on a clock."""
    hours, rest = divmod(int(moment.timestamp() // 60 - now.timestamp() // 60), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"
