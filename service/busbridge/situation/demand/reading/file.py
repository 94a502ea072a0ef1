"""Reading a demand file: which sheets, which stations, and what to say of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.table import Table, pick_sheet, read_tables
from busbridge.files.times import weekdays_in
from busbridge.messages.words import counted, listed
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import ANYWHERE, Counts
from busbridge.situation.demand.layout.columns import find_layout
from busbridge.situation.demand.layout.headings import names_exits
from busbridge.situation.demand.matching import Matcher, Matches
from busbridge.situation.demand.reading.account import account_of
from busbridge.situation.demand.reading.averaging import average, partial_days
from busbridge.situation.demand.reading.sheet import read_sheet


def read_counts(path: Path, network: Network, lookup: StationLookup, settings: DemandSettings) -> Counts:
    """The file's figures, by station id."""
    matcher = Matcher(network, lookup, settings)
    tables = {name: replace(t, decimal_mark=settings.decimal_mark) for name, t in read_tables(path).items()}
    chosen = _sheets(tables, path, settings, matcher)
    sheets = [read_sheet(t, find_layout(t, settings, matcher), day, settings) for day, t in chosen.items()]
    samples = [sample for sheet in sheets for sample in sheet.samples]
    if not any(any(sample.trips.values()) for sample in samples):
        raise InputError(path, "it holds no trips")
    labels = sorted({label for sample in samples for pair in sample.trips for label in pair} - {ANYWHERE})
    matches = matcher.match(labels)
    stations_of = {ANYWHERE: (ANYWHERE,), **matches.exact, **matches.within, **matches.partial}
    counts, lost = average(sheets, stations_of, settings)
    unmatched = listed([matcher.shown(label) for label in labels if label not in stations_of], most=20)
    if lost == 1:
        raise InputError(path, f"no trips are between known stations; set demand.codes for {unmatched}")
    names = {id_: station.name for id_, station in network.stations.items()}
    counts.notes += dict.fromkeys(note for sheet in sheets for note in sheet.notes)
    if unmatched:
        amount = "none" if not lost else "under 0.1%" if lost < 0.001 else f"{lost:.1%}"
        counts.notes.append(
            f"No single station matches {unmatched} in {path.name}:"
            f" {amount} of its trips are left out for that (see demand.aliases)."
        )
    counts.notes += [*_on_matches(matches, matcher, names), *partial_days(samples, stations_of, names)]
    unused = [name for name, table in tables.items() if table not in chosen.values()]
    counts.account = account_of(sheets, unused, counts, settings)
    return counts


def _sheets(
    tables: Mapping[str, Table], path: Path, settings: DemandSettings, matcher: Matcher
) -> Mapping[str, Table]:
    """By the days that each is for; `""` for all."""
    if isinstance(settings.sheet, str):
        return {"": pick_sheet(tables, settings.sheet, path)}
    if settings.sheet:
        return {day: pick_sheet(tables, name, path) for day, name in settings.sheet.items()}
    if len(tables) > 1:
        readable = {name: table for name, table in tables.items() if _is_demand(table, settings, matcher)}
        tables = {name: t for name, t in readable.items() if not names_exits(name)} or readable or tables
    named = {name: table for name, table in tables.items() if weekdays_in(name)}
    if named and not any(weekdays_in(a) & weekdays_in(b) for a, b in combinations(named, 2)):
        return named
    if len(tables) > 1:
        raise InputError(path, f"set demand.sheet to one of its sheets: {', '.join(tables)}")
    return {"": next(iter(tables.values()))}


def _is_demand(table: Table, settings: DemandSettings, matcher: Matcher) -> bool:
    try:
        find_layout(table, settings, matcher)
    except InputError:
        return False
    return True


def _on_matches(matches: Matches, matcher: Matcher, names: Mapping[str, str]) -> Iterator[str]:
    def pairs(found: Mapping[str, tuple[str, ...]]) -> list[str]:
        return [
            f"{matcher.shown(k)} as {' + '.join(dict.fromkeys(names[s] for s in v))}"
            for k, v in found.items()
        ]

    if matches.within:
        number = counted(len(matches.within), "label")
        yield f"Matched by a name or id within the label ({number}): {listed(pairs(matches.within))}."
    if matches.partial:
        yield f"Matched by part of the name: {listed(pairs(matches.partial), most=20)}."
    if shared := [label for label, found in (matches.exact | matches.within).items() if len(found) > 1]:
        yield f"The trips of {listed(shared, 8)} are shared evenly among the stations of that interchange."
