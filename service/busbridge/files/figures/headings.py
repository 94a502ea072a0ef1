"""This module lists the words by which the columns of a table of figures are known."""

import re
from collections.abc import Collection

from busbridge.files.table import heading_key, words
from busbridge.files.tables.kind import Meaning, Role
from busbridge.files.tables.options import Period
from busbridge.files.times import weekdays_in


def _keys(headings: str) -> tuple[str, ...]:
    return tuple(map(heading_key, headings.split(",")))


_ENTRIES = _keys(
    "entries, entry, boardings, boarding, ons, entradas, entrada, subidos, subidas, embarques, entrees,"
    " montees, montants, einsteiger, instappers, 승차"
)
ENTRY_WORDS = frozenset(_ENTRIES + _keys("in, on, tap in, taps in, enter, entering"))
EXIT_WORDS = frozenset(
    _keys(
        "exit, exits, out, off, offs, alighting, alightings, tap out, taps out, leave, exiting, salida,"
        " salidas, bajados, bajadas, desembarques, saidas, sorties, descentes,"
        " descendants, aussteiger, uitstappers, 하차"
    )
)
_COUNTS = _ENTRIES + _keys(
    "trips, riders, passengers, journeys, ridership, demand, count, trip, pax, rides, taps, passenger,"
    " validations, upt, viajes, viajeros, pasajeros, afluencia, usuarios, validaciones, passageiros,"
    " voyageurs, trafic, frequentation, fahrgaste, fahrgaeste, passeggeri, volume, flow, value, total"
)
"""Surest first: a `flow` may be the riders aboard, and `passengers` may take in those who leave."""
_QUALIFIERS = _keys(
    "avg, average, mean, typical, estimated, number, of, per, gated, sum, day, unlinked,"
    " de, nb, num, promedio"
)
_LENGTHS = _keys("minutes, min, mins, seconds, sec, running, run, drive, driving, travel")
_PERIODS: dict[Period, set[str]] = {
    "hour": {"hour", "hourly"},
    "day": {"daily"},
    "week": {"week", "weekly"},
    "month": {"month", "monthly", "mensual"},
    "year": {"year", "yearly", "annual", "annualised", "annualized", "anual", "annuel"},
}
_PEAK_WORDS = {"am", "pm", "peak", "rush", "morning", "afternoon", "evening", "night", "early", "late", "owl"}
_BETWEEN_PEAKS = {"midday", "interpeak", "offpeak", "base", "daytime", "inter", "off"}


def station_roles(known: Meaning) -> dict[str, Role]:
    """The columns that name stations."""
    stations = "station|stop|complex|estacion|estacao|gare|arret|haltestelle|bahnhof|stazione"
    headings = {
        "origin": "origin, from, entry, orig, start, source, origen, origem, origine, von, o",
        "destination": "destination, to, exit, dest, end, destino, nach, ziel, d",
        "station": f"{stations.replace('|', ',')}, parent, code, name, id",
    }
    return {role: Role(own, known, fillers=stations, names_win=True) for role, own in headings.items()}


def count_role() -> Role:
    """The columns to suggest as counts, when `trips_rank` knows none."""
    counts, exits = ("|".join(sorted(own)) for own in ({*_COUNTS, *ENTRY_WORDS}, EXIT_WORDS))
    return Role("trips", _as_count, rf"^(?!.*\b({exits})\b).*\b({counts})\b")


def _as_count(cell: str) -> Collection[object]:
    return [cell] if re.fullmatch(r"[\d.,\s]+", cell) else []


def is_about_figures(word: str) -> bool:
    """True of the words that may stand beside a time or a day in the heading of a column of figures."""
    return word in _COUNTS + _QUALIFIERS + _LENGTHS or any(word in said for said in _PERIODS.values())


def trips_rank(heading: str) -> int | None:
    """Lower for a heading that is more surely a count of trips; None if it says anything else."""
    said = [word for word in words(heading) if not weekdays_in(word)]
    if len(said) > 1 and said[-1] in ("on", "in"):
        said[-1] = "ons"
    named = [_COUNTS.index(word) for word in said if word in _COUNTS]
    if not named or not all(map(is_about_figures, said)):
        return 2 * len(_ENTRIES) if heading_key(heading) in ENTRY_WORDS else None
    is_sum = period_in(heading) in ("week", "month", "year") or "sum" in said or "total" in said
    return 2 * min(named) + is_sum


def period_in(heading: str) -> Period | None:
    """What one figure covers, where the heading says so."""
    if "day of week" in " ".join(words(heading)):
        return None
    found = next((name for name, said in _PERIODS.items() if said & set(words(heading))), None)
    return "day" if found != "hour" and {"daily", "day", "weekday"} & set(words(heading)) else found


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
