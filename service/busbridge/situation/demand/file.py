"""Reading a demand file: which sheets, what layout, which stations."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.table import Table, pick_sheet, read_tables
from busbridge.files.times import DayType, days_in
from busbridge.messages.words import listed
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import ANYWHERE, Counts, When
from busbridge.situation.demand.long import find_header, guess_columns, read_long
from busbridge.situation.demand.matching import Matcher
from busbridge.situation.demand.matrix import read_matrix


def read_counts(path: Path, network: Network, lookup: StationLookup, settings: DemandSettings) -> Counts:
    """The file's figures, by station id."""
    matcher = Matcher(network, lookup, settings)
    written = Counts()
    for day, table in _sheets(path, settings).items():
        counts = _read_table(table, settings, matcher)
        written.trips.update({When(w.day or day, w.hour): trips for w, trips in counts.trips.items()})
        written.per_hour |= counts.per_hour
        written.notes += [note for note in counts.notes if note not in written.notes]
    return _by_station(written, matcher, network, path)


def _sheets(path: Path, settings: DemandSettings) -> Mapping[DayType | None, Table]:
    tables = read_tables(path)
    if isinstance(settings.sheet, str):
        return {None: pick_sheet(tables, settings.sheet, path)}
    if settings.sheet:
        return {day: pick_sheet(tables, name, path) for day, name in settings.sheet.items()}
    named = [(day, table) for name, table in tables.items() for day in days_in(name)]
    if named and len(named) == len(dict(named)):
        return dict(named)
    if len(tables) > 1:
        raise InputError(path, f"set demand.sheet to one of its sheets: {', '.join(tables)}")
    return {None: next(iter(tables.values()))}


def _read_table(table: Table, settings: DemandSettings, matcher: Matcher) -> Counts:
    if header := find_header(table, settings):
        return read_long(table, header, settings)
    if settings.columns:
        raise InputError(table.source, "no row has the headings in demand.columns")
    if positions := guess_columns(table, matcher.knows):
        counts = read_long(table, (0, positions), settings)
        order = ", ".join(sorted(positions, key=positions.__getitem__))
        counts.notes.append(
            f"The demand file has no header: its columns are taken as {order} (demand.columns)."
        )
        return counts
    if matrix := read_matrix(table, settings, matcher.knows):
        return matrix
    raise InputError(
        table.source,
        "not recognised as demand: give it the columns origin, destination and trips (or station and trips),"
        " make it a matrix of stations, or set demand.columns",
    )


def _by_station(written: Counts, matcher: Matcher, network: Network, path: Path) -> Counts:
    labels = sorted(
        {label for trips in written.trips.values() for pair in trips for label in pair} - {ANYWHERE}
    )
    exact, partial = matcher.match(labels)
    station_of = {ANYWHERE: ANYWHERE} | exact | partial
    counts = Counts(per_hour=written.per_hour, notes=written.notes)
    shares: dict[bool, float] = defaultdict(float)
    for when, figures in written.trips.items():
        for (origin, destination), trips in figures.items():
            matched = origin in station_of and destination in station_of
            shares[matched] += trips
            if matched:
                counts.trips[when][station_of[origin], station_of[destination]] += trips
    unmatched = listed([_shown(label, matcher) for label in labels if label not in station_of], most=20)
    if not shares[False] + shares[True]:
        raise InputError(path, "it holds no trips")
    if not shares[True]:
        raise InputError(path, f"no trips are between known stations; set demand.codes for {unmatched}")
    if unmatched:
        share = shares[False] / sum(shares.values())
        amount = "none" if not share else "under 0.1%" if share < 0.001 else f"{share:.1%}"
        counts.notes.append(
            f"No single station matches {unmatched} in {path.name}:"
            f" {amount} of its trips are left out for that (see demand.aliases)."
        )
    if partial:
        pairs = [f"{_shown(label, matcher)} as {network.stations[s].name}" for label, s in partial.items()]
        counts.notes.append(f"Matched by part of the name: {listed(pairs, most=20)}.")
    return counts


def _shown(label: str, matcher: Matcher) -> str:
    name = matcher.spelt_out(label)
    return label if name == label else f"{label} ({name})"
