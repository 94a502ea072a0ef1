"""Hours, dates and types of day, as tables spell them."""

import re
from collections.abc import Collection
from datetime import date, datetime, time
from typing import Literal

DayType = Literal["weekday", "saturday", "sunday"]

_CLOCK = re.compile(r"(\d{1,2})(?:[:.h](\d\d)?)?(?::\d\d(?:\.\d+)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_RANGE = re.compile(r"\s*(?:-|–|—|\bto\b)\s*")
_DATE_AND_TIME = re.compile(r"(.{6,}?)(?:T|,?\s+)(\d{1,2}:\d\d[\d:.]*(?:\s*[AaPp][Mm])?)(?:Z|[+-][\d:]+)?")
_DATE_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y"),
)
_DAY_WORDS: dict[str, tuple[DayType, ...]] = {
    r"weekdays?|wkdy|workdays?|laborables?": ("weekday",),
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri)(days?)?": ("weekday",),
    r"sat(urdays?)?|s[aá]bados?": ("saturday",),
    r"sun(days?)?|domingos?": ("sunday",),
    r"weekends?|wknd": ("saturday", "sunday"),
}


def hours_in(text: str) -> list[int] | None:
    """The hour that `8`, `08:15` or `8 AM` falls in, or those of a range such as `07:00-10:00`."""
    clocks = [_CLOCK.fullmatch(part) for part in _RANGE.split(text.strip())]
    minutes = [_minutes(clock, clocks[-1]) for clock in clocks if clock]
    if len(minutes) != len(clocks) or len(minutes) > 2 or max(minutes) >= 31 * 60:
        return None
    start, end = minutes[0], minutes[-1]
    if end < start:
        end += 24 * 60
    return [hour % 24 for hour in range(start // 60, max(start, end - 1) // 60 + 1)]


def time_of_day(text: str) -> time | None:
    """`08:15`, `8.15`, `8h15` or `8 AM`. A bare number may be a count or a date, so it is none."""
    clock = _CLOCK.fullmatch(text.strip())
    if not clock or text.strip().isdigit() or int(clock[1]) > 23 or int(clock[2] or 0) > 59:
        return None
    return time(*divmod(_minutes(clock, None), 60))


def days_in(text: str) -> tuple[DayType, ...]:
    """The types of day that a cell or a sheet's name speaks of."""
    words = re.findall(r"[^\W\d_]+", text.casefold())
    named = [days for form, days in _DAY_WORDS.items() if any(re.fullmatch(form, word) for word in words)]
    return tuple(dict.fromkeys(day for days in named for day in days))


def split_time(text: str) -> tuple[str, str]:
    """The date and the time of day in a cell that has both; else the cell and `""`."""
    both = _DATE_AND_TIME.fullmatch(text)
    return (both[1], both[2]) if both else (text, "")


def date_readings(texts: Collection[str], date_format: str | None = None) -> list[dict[str, date]]:
    """Each different way in which all of these can be read as dates."""
    readings = []
    for form in [date_format] if date_format else _DATE_FORMATS:
        try:
            reading = {text: datetime.strptime(text, form).date() for text in texts}  # noqa: DTZ007
        except ValueError:
            continue
        if reading not in readings and all(day.year > 1900 for day in reading.values()):
            readings.append(reading)
    return readings


def _minutes(clock: re.Match[str], last: re.Match[str] | None) -> int:
    hour, half = int(clock[1]), clock[3]
    if not half and last and last[3]:  # `4-6 pm`, or `11-1 pm`, which starts in the other half of the day.
        half = last[3] if hour % 12 <= int(last[1]) % 12 else "ap".replace(last[3].lower(), "")
    if half:
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    return hour * 60 + int(clock[2] or 0)
