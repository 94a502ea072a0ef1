"""The words by which a demand file's columns are known."""

import re
from functools import lru_cache

from busbridge.files.characters import folded
from busbridge.files.table import heading_key
from busbridge.files.times import weekdays_in
from busbridge.settings.demand import Period


def _keys(*headings: str) -> list[str]:
    return [heading_key(heading) for heading in headings]


def _station_headings(*stems: str) -> list[str]:
    ends = ("id", "stop id", "station id", "code", "station code", "", "station", "stop", "name")
    more = ("station name", "stop name", "station complex id", "station complex", "station complex name")
    return _keys(*(f"{stem} {end}" for end in (*ends, *more) for stem in stems if stem or end))


STATION_HEADINGS = {
    "origin": _keys("origin")
    + _station_headings("origin", "from", "entry", "orig", "start", "source", "origen", "o"),
    "destination": _keys("destination")
    + _station_headings("destination", "to", "exit", "dest", "end", "destino", "d"),
    "station": _keys("station") + _station_headings("", "parent") + _keys("estacion"),
}
TIME_HEADINGS = {
    "hour": _keys(
        *("hour", "hour of day", "time", "time period", "start time", "period", "hora", "time per hour"),
        *("time of day", "time period name", "period name", "time band", "time slot", "time bin", "interval"),
        *("hour beginning", "start hour", "time from", "from time", "quarter hour", "from", "start"),
    ),
    "until": _keys("end time", "end hour", "time to", "to time", "until", "to", "end"),
    "date": _keys(
        "date", "service date", "datetime", "timestamp", "fecha", "transit timestamp", "travel date"
    ),
    "day": _keys("day type", "day", "day of week", "type of day", "weekday", "day type name", "service type"),
    "month": _keys("month", "year month", "month year", "month beginning", "mes", "week", "season"),
    "year": _keys("year", "ano"),
    "holiday": _keys("holiday", "is holiday", "public holiday", "bank holiday"),
}
"""Best first."""
_TRIPS = (
    *("trips", "riders", "passengers", "journeys", "ridership", "demand", "count", "trip", "pax", "flow"),
    *("volume", "viajes", "viajeros", "entries", "entry", "boardings", "ons", "entradas", "rides", "taps"),
    *("passenger", "validations", "value", "total"),
)
_QUALIFIERS = {"avg", "average", "mean", "typical", "estimated", "number", "of", "per", "gated", "sum", "day"}
_PERIODS: dict[Period, set[str]] = {
    "hour": {"hour", "hourly"},
    "day": {"daily"},
    "week": {"week", "weekly"},
    "month": {"month", "monthly"},
    "year": {"year", "yearly", "annual", "annualised", "annualized"},
}
ENTRY_WORDS = frozenset(
    _keys(
        *("entry", "entries", "in", "on", "ons", "boarding", "boardings"),
        *("tap in", "taps in", "enter", "entering", "entrada", "entradas", "승차"),
    )
)
EXIT_WORDS = frozenset(
    _keys(
        *("exit", "exits", "out", "off", "offs", "alighting", "alightings"),
        *("tap out", "taps out", "leave", "exiting", "salida", "salidas", "하차"),
    )
)
_PEAK_WORDS = {"am", "pm", "peak", "rush", "morning", "afternoon", "evening", "night", "early", "late", "owl"}
_BETWEEN_PEAKS = {"midday", "interpeak", "offpeak", "base", "daytime", "inter", "off"}


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def is_about_trips(word: str) -> bool:
    """True of the words that may stand beside a time or a day in the heading of a column of figures."""
    return word in _TRIPS or word in _QUALIFIERS or any(word in said for said in _PERIODS.values())


def trips_rank(heading: str) -> int | None:
    """Lower for a heading that is more surely the trips; None if it says anything else."""
    said = [word for word in words(heading) if not weekdays_in(word)]
    named = [_TRIPS.index(word) for word in said if word in _TRIPS]
    if not named or not all(map(is_about_trips, said)):
        return 3 * len(_TRIPS) if heading_key(heading) in ENTRY_WORDS else None
    is_sum = period_in(heading) in ("week", "month", "year") or "sum" in said or "total" in said
    return 2 * min(named) + is_sum


def period_in(heading: str) -> Period | None:
    """What one figure covers, where the heading says so."""
    if "day of week" in " ".join(words(heading)):
        return None
    found = next((name for name, said in _PERIODS.items() if said & set(words(heading))), None)
    return "day" if found != "hour" and {"daily", "day"} & set(words(heading)) else found


def names_exits(heading: str) -> bool:
    said = set(words(heading))
    return bool(said & EXIT_WORDS - {"off"}) and not said & ENTRY_WORDS


def names_a_period(label: str) -> bool:
    return bool(set(words(label)) & (_PEAK_WORDS | _BETWEEN_PEAKS))


def make_a_day(labels: list[str]) -> bool:
    """Whether these named periods leave no part of the day out, as far as names can tell."""
    said = {word for label in labels for word in words(label)}
    whole = bool(said & _BETWEEN_PEAKS) or {"morning", "afternoon", "evening"} <= said
    return len(labels) > 1 and whole and all(map(names_a_period, labels))
