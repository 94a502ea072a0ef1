"""The columns of stations, times and days, by their headings. Settings win over guesses."""

from itertools import islice

from busbridge.errors import InputError
from busbridge.files.delimited import Row
from busbridge.files.numbers import parse_number
from busbridge.files.table import HEADER_ROWS, Table, heading_key
from busbridge.files.times import hours_in, split_time, weekdays_in
from busbridge.messages.words import listed
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.layout.bins import written_bin
from busbridge.situation.demand.layout.figures import figure_columns, trips_column
from busbridge.situation.demand.layout.header import SAMPLE_ROWS, headers
from busbridge.situation.demand.layout.headings import (
    ENTRY_WORDS,
    EXIT_WORDS,
    STATION_HEADINGS,
    TIME_HEADINGS,
)
from busbridge.situation.demand.layout.headless import by_content, by_position
from busbridge.situation.demand.layout.matrix import matrix_layout
from busbridge.situation.demand.layout.model import Header, Layout
from busbridge.situation.demand.matching import Matcher

_WAYS = ENTRY_WORDS | EXIT_WORDS


def find_layout(table: Table, settings: DemandSettings, matcher: Matcher) -> Layout:
    top = list(islice(table.rows(), HEADER_ROWS + SAMPLE_ROWS))
    if layout := by_position(top, settings):
        return layout
    found: Layout | None = None
    for header in headers(top):
        # Until the first row of figures, what seemed the header may prove the title of a matrix.
        if found and matcher.knows("".join(header.cells[found.roles["origin"] :][:1])):
            break
        if (given := _given(header, settings)) is not None:
            roles = _time_roles(header, given)
            if "trips" not in given and (matrix := matrix_layout(header, roles, top, settings, matcher)):
                return matrix
            if not found and (found := _listed(header, roles, settings, matcher)):
                _find_way(found, header, settings)
        if _is_data(header.cells, matcher):
            break
    if found:
        _refuse_twins(found, table)
        return found
    if not settings.columns and (layout := by_content(top, matcher)):
        return layout
    raise InputError(table.source, _why_not(top, settings))


def _is_data(cells: list[str], matcher: Matcher) -> bool:
    """The header is not below such a row, whose small figures could pass for hours."""
    names = [cell for cell in cells if cell and parse_number(cell) is None]
    return parse_number(cells[-1]) is not None and any(map(matcher.knows, names))


def _given(header: Header, settings: DemandSettings) -> dict[str, int] | None:
    """The columns that the settings name, or None if this row lacks one. Further trips are `trips 2`, …"""
    keys = [heading_key(cell) or cell for cell in header.cells]
    given = {}
    for role, wanted in settings.columns.items():
        for n, one in enumerate(wanted if isinstance(wanted, tuple) else [wanted]):
            key = heading_key(str(one)) or one
            if not (one <= len(keys) if isinstance(one, int) else key in keys):
                return None
            given[f"{role} {n + 1}" if n else str(role)] = (
                one - 1 if isinstance(one, int) else keys.index(str(key))
            )
    return given


def _time_roles(header: Header, given: dict[str, int]) -> dict[str, int]:
    roles = dict(given)
    for role, spellings in TIME_HEADINGS.items():
        for at in () if role in given else _headed(header, spellings, roles):
            key, cells = heading_key(header.cells[at]), header.below[at]
            is_clock = any(":" in cell and hours_in(split_time(cell)[1] or cell) for cell in cells)
            is_clock |= bool(_headed(header, STATION_HEADINGS["station"], {})) and all(
                map(written_bin, cells)
            )
            if (key in ("from", "start") or role == "until") and not (is_clock or "hour" in key):
                continue
            if role == "until" and "hour" not in roles:
                continue
            if key in ("weekday", "servicetype") and not any(map(weekdays_in, cells)):
                continue
            roles[role] = at
            break
    return roles


def _headed(header: Header, spellings: list[str], taken: dict[str, int]) -> list[int]:
    keys = {heading_key(cell): at for at, cell in reversed(list(enumerate(header.cells)))}
    return [keys[key] for key in spellings if key in keys and keys[key] not in taken.values()]


def _listed(
    header: Header, roles: dict[str, int], settings: DemandSettings, matcher: Matcher
) -> Layout | None:
    """A row for each station, or pair of stations."""
    trips = [at for role, at in roles.items() if role.startswith("trips")]
    roles = {role: at for role, at in roles.items() if not role.startswith("trips")}
    taken = roles | {f"trips {at}": at for at in trips}

    def known(at: int) -> float:
        labels = set(header.below[at])
        return sum(map(matcher.knows, labels)) / max(len(labels), 1)

    def best(role: str) -> int | None:
        found = [roles[role]] if role in roles else _headed(header, STATION_HEADINGS[role], taken)
        return max(found, key=lambda at: known(at) > 0.5, default=None)

    origin, destination, station = map(best, STATION_HEADINGS)
    paired = origin is not None and destination is not None
    if "station" in roles and "origin" not in roles:
        origin, destination = station, roles.get("destination")
    elif station is not None and not roles.keys() & {"origin", "destination"}:
        if not (paired and origin is not None and known(origin) >= known(station) / 2):
            origin, destination = station, None
    elif not paired and "origin" not in roles:
        origin = None
    roles.pop("station", None)
    roles |= {role: at for role, at in (("origin", origin), ("destination", destination)) if at is not None}
    figures = [trips_column(at, header.cells[at], roles) for at in trips] or figure_columns(
        header, roles, settings
    )
    if figures and origin is None and destination is None:
        used = {*roles.values(), *(column.at for column in figures)}
        sides = [at for at in range(len(header.cells)) if at not in used and known(at) > 0.5]
        # Two columns of different stations are trips that might run either way.
        named = {tuple(map(matcher.stations, header.below[at][:5])) for at in sides if known(at) == 1}
        if sides and len(named) < 2 and not matcher.knows(header.cells[side := max(sides, key=known)]):
            roles["origin"] = side
    return Layout(header.line, header.cells, roles, figures) if figures and "origin" in roles else None


def _find_way(layout: Layout, header: Header, settings: DemandSettings) -> None:
    """Where entries and exits are rows of their own, and the settings do not choose between them."""
    filtered = {heading_key(heading) for heading in (*settings.keep, *settings.drop)}
    for at in () if "destination" in layout.roles else layout.unread:
        values = {heading_key(cell) for cell in header.below[at]} - {"total", heading_key(header.cells[at])}
        is_way = (values and values <= _WAYS) or (values & ENTRY_WORDS and values & EXIT_WORDS)
        if is_way and heading_key(header.cells[at]) not in filtered:
            layout.roles["way"] = at


def _refuse_twins(layout: Layout, table: Table) -> None:
    keys = [heading_key(heading) for heading in layout.headings]
    for at in (*layout.roles.values(), *(column.at for column in layout.figures)):
        if keys[at] and layout.headings.count(layout.headings[at]) > 1:
            cause = f"two columns are headed {layout.headings[at]!r}; give positions in demand.columns"
            raise InputError(table.source, f"line {layout.line}: {cause}")


def _why_not(top: list[Row], settings: DemandSettings) -> str:
    cells = max((cells for _, cells in top[:HEADER_ROWS]), key=lambda cells: sum(map(bool, cells)))
    found = f"its headings are {listed([repr(cell[:40]) for cell in cells if cell], most=16)}"
    if all(_given(header, settings) is None for header in headers(top)):
        wanted = [
            one for each in settings.columns.values() for one in (each if isinstance(each, tuple) else [each])
        ]
        lacking = [repr(one) for one in wanted if heading_key(str(one)) not in map(heading_key, cells)]
        return f"no row has the headings in demand.columns ({listed(lacking)}): {found}"
    return (
        f"not recognised as demand, as no column of stations or none of trips was found: {found};"
        " set demand.columns (station, or origin and destination; trips; hour, date or day),"
        " or demand.periods for a column for each period"
    )
