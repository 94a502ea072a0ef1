"""This module reads hours, lengths of time, dates and types of day, as tables spell them."""

import re
from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from busbridge.files.characters import folded

DayType = Literal["weekday", "saturday", "sunday"]
Unit = Literal["seconds", "minutes", "hours", "days"]
MINUTES_IN: dict[Unit, float] = {"seconds": 1 / 60, "minutes": 1, "hours": 60, "days": 1440}

_UNITS: dict[Unit, str] = {
    "seconds": r"s|ss|sec(?:ond)?e?s?|segundos|sekunden",
    "minutes": r"m|mn|mm|min(?:ut[eo]n?)?s?",
    "hours": r"h|hh|hrs?|hours?|horas?|heures?|std|stunden?",
    "days": r"d|days?",
}
_SPELT_LENGTH = re.compile(
    "p?" + "".join(rf"t?(?:(\d+(?:[.,]\d+)?) ?(?:{_UNITS[unit]})[ ,.]*)?" for unit in reversed(_UNITS))
)
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h](\d\d)?)?(?::\d\d(?:\.\d+)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_RANGE = re.compile(r"\s*(?:-|–|—|\bto\b)\s*")
_DATE_AND_TIME = re.compile(
    r"([^:]{5,40}?\d)(?:T|,?\s+)(\d{1,2}:\d\d[\d:.]*(?:\s*[AaPp][Mm])?)(?:Z|[+-][\d:]+)?"
)
_SERIAL = "serial"
"""A spreadsheet's count of days, which shows when a cell loses its format."""
_DATE_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y"),
    _SERIAL,
)
_NUMBERED_MONTH = re.compile(r"(\d{4})(?:[-/. M]|(?=\d\d))(\d\d?)|(\d\d?)[-/. ](\d{4})")
_MONTH_FORMATS = ("%b %Y", "%B %Y", "%b-%Y", "%b-%y", "%Y %b", "%Y %B", "%Y-%b")
_DAY_WORDS = {
    r"weekdays?|wkdy|work(ing)?days?|laborables?|laboral|util|werktags?|semaine|mtf": (0, 1, 2, 3, 4),
    r"weekends?|wknd": (5, 6),
    r"mtt": (0, 1, 2, 3),
    r"twt": (1, 2, 3),
    r"mon(days?)?|lunes|lundi|montag": (0,),
    r"tues?(days?)?|martes|mardi|dienstag": (1,),
    r"wed(nes)?(days?)?|miercoles|mercredi|mittwoch": (2,),
    r"thu(rs?)?(days?)?|jueves|jeudi|donnerstag": (3,),
    r"fri(days?)?|viernes|vendredi|freitag": (4,),
    r"sat(urdays?)?|sabados?|samedi|samstag": (5,),
    r"sun(days?)?|domingos?|dimanche|sonntag": (6,),
}
_HOLIDAY = re.compile(r"(public |bank )?holidays?|festivos?")


def minutes_in(text: str) -> tuple[int, int] | None:
    """From midnight, the start and end of `07:00-10:00`. Both are the same for `8`, `08:15` or `8 AM`."""
    clocks = [_CLOCK.fullmatch(re.sub(r"[.,]0$", "", part)) for part in _RANGE.split(text.strip())]
    minutes = [_minutes(clock, clocks[-1]) for clock in clocks if clock and int(clock[2] or 0) < 60]
    if len(minutes) != len(clocks) or len(minutes) > 2 or max(minutes) >= 31 * 60:
        return None
    start, end = minutes[0], minutes[-1]
    return start, end if end >= start else end + 24 * 60 * (1 + (start - end > 24 * 60))


def hours_in(text: str) -> list[int] | None:
    """The hour that a time falls in, or those of a range."""
    if (span := minutes_in(text)) is None:
        return None
    return [hour % 24 for hour in range(span[0] // 60, max(span[0], span[1] - 1) // 60 + 1)]


def time_of_day(text: str) -> time | None:
    """`08:15`, `8.15`, `8h15` or `8 AM`. A bare number may be a count or a date, so it is none."""
    clock = _CLOCK.fullmatch(text.strip())
    if not clock or text.strip().isdigit() or int(clock[1]) > 23 or int(clock[2] or 0) > 59:
        return None
    return time(*divmod(_minutes(clock, None), 60))


def length_in(text: str, unit: Unit = "minutes") -> float | None:
    """The minutes of `1:20`, `1:20:30`, `1h 20m` or `PT80M`. In a column of seconds, `1:20` is 80 of them."""
    if clock := re.fullmatch(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?", text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        length = days * 1440 + hours * 60 + minutes + seconds / 60
        return length / 60 if unit == "seconds" and not clock[4] else length
    spelt = _SPELT_LENGTH.fullmatch(re.sub(r"(?<=\dh) ?(\d\d)$", r"\1m", text.casefold()))
    if not (spelt and any(spelt.groups())):
        return None
    parts = zip(spelt.groups("0"), reversed(_UNITS), strict=True)
    return sum(float(number.replace(",", ".")) * MINUTES_IN[name] for number, name in parts)


@lru_cache(maxsize=256)
def unit_in(heading: str) -> Unit | None:
    """The unit of time that a heading names, as in `Duration (s)` or `delay_hours`."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    named = [unit for unit, form in _UNITS.items() if any(re.fullmatch(form, word) for word in words)]
    # `hh:mm:ss` is a clock's form, and `hour 8` or `peak hour` says when.
    return (
        None if {"hh", "hour", "day"} & set(words) or re.search(r"\d", heading) else next(iter(named), None)
    )


@lru_cache(maxsize=4096)
def weekdays_in(text: str) -> frozenset[int]:
    """The days that a cell or a sheet's name speaks of, Monday being 0. A holiday is a Sunday."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"\b(week|work|working) (?=day|end)", r"\1", folded(text)))
    named = [days for word in words for form, days in _DAY_WORDS.items() if re.fullmatch(form, word)]
    if len(named) == 2 and len(named[0]) == len(named[1]) == 1 and _RANGE.search(text.casefold()):
        return frozenset((named[0][0] + n) % 7 for n in range((named[1][0] - named[0][0]) % 7 + 1))
    days = frozenset({6} if _HOLIDAY.fullmatch(" ".join(words)) else (day for days in named for day in days))
    return frozenset(range(7)) - days if days and words[0] == "non" else days


def day_types(weekdays: Collection[int]) -> tuple[DayType, ...]:
    types: tuple[DayType, ...] = ("weekday", "saturday", "sunday")
    return tuple(dict.fromkeys(types[max(0, day - 4)] for day in sorted(weekdays)))


def month_in(text: str) -> tuple[int, int] | None:
    """The year and month of `2025-02`, `202502`, `02/2025` or `Feb 2025`."""
    if found := _NUMBERED_MONTH.fullmatch(text):
        year, month = int(found[1] or found[4]), int(found[2] or found[3])
        return (year, month) if 1900 < year < 2100 and 1 <= month <= 12 else None
    day = next((day for form in _MONTH_FORMATS if (day := _date(text, form))), None)
    return (day.year, day.month) if day else None


def split_time(text: str) -> tuple[str, str]:
    """The date and the time of day in a cell that has both; else the cell and `""`."""
    both = _DATE_AND_TIME.fullmatch(text)
    return (both[1], both[2]) if both else (text, "")


def date_readings(texts: Collection[str], date_format: str | None = None) -> dict[str, dict[str, date]]:
    """Each different way in which most of these can be read as dates, by its format."""
    readings: dict[str, dict[str, date]] = {}
    for form in [date_format] if date_format else _DATE_FORMATS:
        reading = {text: day for text in texts if (day := _date(text, form))}
        if reading and reading not in readings.values():
            readings[form] = reading
    most = max(map(len, readings.values()), default=0)
    return {form: reading for form, reading in readings.items() if len(reading) == most}


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    """True of a date in any usual form, with a time or without. A count of days could be any figure."""
    day = split_time(text)[0]
    return len(day) > 5 and any(map(str.isdigit, day)) and bool(date_readings([day]).keys() - {_SERIAL})


@lru_cache(maxsize=1 << 14)
def _date(text: str, form: str) -> date | None:
    if form == _SERIAL:
        serial = re.fullmatch(r"(4\d{4})(\.0+)?", text)
        return date(1899, 12, 30) + timedelta(days=int(serial[1])) if serial else None
    if form == "%Y%m%d" and len(text) != 8:  # strptime would take 202512 for the 2nd of January.
        return None
    try:
        day = datetime.strptime(text, form).date()  # noqa: DTZ007
    except (ValueError, re.error):
        return None
    return day if day.year > 1900 else None


def _minutes(clock: re.Match[str], last: re.Match[str] | None) -> int:
    hour, half = int(clock[1]), clock[3]
    if not half and last and last[3]:  # `4-6 pm`, or `11-1 pm`, which starts in the other half of the day.
        half = last[3] if hour % 12 <= int(last[1]) % 12 else "ap".replace(last[3].lower(), "")
    if half:
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    return hour * 60 + int(clock[2] or 0)
