"""This module finds the layout of a table of figures: a list, a matrix, or rows with no header."""

from collections.abc import Iterator
from itertools import accumulate, islice, zip_longest

from busbridge.files.delimited import Row
from busbridge.files.figures.bins import written_bin
from busbridge.files.figures.figure_columns import figure_columns, trips_column
from busbridge.files.figures.headings import ENTRY_WORDS, EXIT_WORDS
from busbridge.files.figures.headless import by_content, by_position
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.matrix import matrix_layout, stations_across
from busbridge.files.figures.when import when_by_content, when_by_heading
from busbridge.files.numbers import parse_number
from busbridge.files.table import Table, heading_key, words
from busbridge.files.tables.header import Header, headers, not_recognised, sample_rows, widest
from busbridge.files.tables.kind import Role
from busbridge.files.tables.layout import Layout
from busbridge.files.times import weekdays_in

_WAYS = ENTRY_WORDS | EXIT_WORDS
_DAY_COUNT = Role("service days, number of days, num days, day count, days counted")


def find_layout(table: Table, kind: FigureKind) -> Layout:
    sample = sample_rows(table)
    if layout := by_position(sample, kind):
        return layout
    found: Layout | None = None
    for header in _headers(sample):
        # Until the first row of figures, what seemed the header may prove the title of a matrix.
        if found and kind.known("".join(header.cells[found.roles["origin"] :][:1])):
            break
        if (given := header.given(kind)) is not None:
            roles = when_by_heading(header, given | _time_as_minutes(header, given, kind), kind)
            if "trips" not in roles and (matrix := matrix_layout(header, roles, sample, kind)):
                when_by_content(matrix, header, kind)
                return matrix
            found = found or _listed(header, roles, kind)
            if not found and (across := stations_across(header, roles, kind)):
                return across
        if _is_data(header.cells, kind):
            break
    if found or (kind.by_content and not kind.columns and (found := by_content(sample, kind))):
        return found
    is_paired = "destination" in kind.roles and len(_label_columns(widest(sample), kind, set())) > 1
    advice = f", or {kind.section}.periods for a column for each period"
    raise not_recognised(table, sample, kind, kind.needs[-1 if is_paired else 0], advice)


def _headers(sample: list[Row]) -> Iterator[Header]:
    """A header may take two rows, one with times or days and one that tells entries from exits."""
    for header in headers(sample):
        cells, (line, under) = header.cells, header.rows[0] if header.rows else (0, [])
        if _is_split(under) or (
            _is_split(cells) and sum(":" in c and bool(written_bin(c)) for c in under) > 3
        ):
            # A merged cell has its text in its first column alone.
            padded = cells + [""] * (len(under) - len(cells))
            over = accumulate(padded, lambda last, cell: cell or last, initial="")
            pairs = zip_longest(islice(over, 1, None), under, fillvalue="")
            both = [f"{a} {b}" if heading_key(b) in _WAYS or written_bin(b) else b or a for a, b in pairs]
            if sum(bool(written_bin(cell) or weekdays_in(cell)) for cell in both) > 1:
                yield Header(line, both, header.rows[1:])
        yield header


def _is_split(cells: list[str]) -> bool:
    keys = {heading_key(cell) for cell in cells}
    return bool(keys & ENTRY_WORDS and keys & EXIT_WORDS)


def _is_data(cells: list[str], kind: FigureKind) -> bool:
    """The header is not below such a row, whose small figures could pass for hours."""
    names = [cell for cell in cells if cell and parse_number(cell) is None]
    return parse_number(cells[-1]) is not None and any(map(kind.known, names))


def _time_as_minutes(header: Header, given: dict[str, int], kind: FigureKind) -> dict[str, int]:
    """In `from,to,time`, the time is the drive's and not the day's."""
    keys = list(map(heading_key, header.cells))
    if not kind.holds_minutes or "trips" in given or "time" not in keys:
        return {}
    return {} if header.candidates(kind.roles["trips"], ()) else {"trips": keys.index("time")}


def _listed(header: Header, roles: dict[str, int], kind: FigureKind) -> Layout | None:
    """A row for each station, or pair of stations."""
    given = [at for role, at in roles.items() if role.startswith("trips")]
    roles = {role: at for role, at in roles.items() if not role.startswith("trips")}
    roles = _with_labels(header, roles, {*roles.values(), *given}, kind)
    named = [trips_column(at, header.cells[at], roles) for at in given]
    figures, doubts = (named, []) if named else figure_columns(header, roles, kind)
    if not figures:
        return None
    doubts += header.rivalries(kind, roles | {f"figure {column.at}": column.at for column in figures})
    if "station" in roles:
        roles["origin"] = at = roles.pop("station")
        used = {*roles.values(), *(column.at for column in figures)}
        for names in _label_columns(header, kind, used) if "station" not in kind.columns else ():
            is_unknown = not any(role.rank(header.cells[names]) for role in kind.roles.values())
            if is_unknown and header.spells_out(at, names) and header.clashes(at, names, kind.known):
                doubts.append(header.rivalry(kind, "station", [at, names], ": ids and names disagree"))
    elif kind.by_content and not roles.keys() & {"origin", "destination"}:
        # Two columns of different stations are trips that might run either way.
        sides = _label_columns(header, kind, {*roles.values(), *(column.at for column in figures)})
        heading = header.cells[sides[0]] if len(sides) == 1 else ""
        if len(sides) == 1 and not kind.known(heading) and not kind.roles["destination"].rank(heading):
            roles["origin"] = sides[0]
    if "origin" not in roles or (kind.holds_minutes and "destination" not in roles):
        return None
    layout = Layout(header.line, header.cells, roles, figures, doubts)
    _find_way(layout, header, kind)
    _find_day_count(layout, kind)
    when_by_content(layout, header, kind)
    return layout


def _with_labels(header: Header, roles: dict[str, int], taken: set[int], kind: FigureKind) -> dict[str, int]:
    """The roles, with an origin and a destination, or a station, if the header has them."""

    def best(role: str) -> int | None:
        found = header.candidates(kind.roles[role], taken) if role in kind.roles else []
        return roles.get(role, next(iter(found), None))

    origin, destination, station = map(best, ("origin", "destination", "station"))
    if "origin" in roles:
        return {role: at for role, at in roles.items() if role != "station"} | (
            {} if destination is None else {"destination": destination}
        )
    if origin is not None and destination is not None and "station" not in roles:
        rival = 0 if station is None or "destination" in roles else header.fit(station, kind.known)
        if header.fit(origin, kind.known) >= rival / 2:
            return roles | {"origin": origin, "destination": destination}
    is_alone = "station" in roles or "destination" not in roles
    return roles | ({"station": station} if station is not None and is_alone else {})


def _label_columns(header: Header, kind: FigureKind, used: set[int]) -> list[int]:
    """The columns whose cells name places, best first, less those that name the same ones as a better one."""
    fits = {at: header.fit(at, kind.known) for at in range(len(header.cells)) if at not in used}
    sides = sorted((at for at in fits if fits[at] > 0.5), key=lambda at: -fits[at])
    others = [at for at in sides[1:] if header.clashes(sides[0], at, kind.known)]
    names = [at for at in others if header.spells_out(sides[0], at)]
    return names or sides[:1] + [at for at in others if not header.spells_out(at, sides[0])]


def _find_day_count(layout: Layout, kind: FigureKind) -> None:
    """A total may stand beside the number of days that it covers."""
    is_sum = {"total", "sum"} & {*words(layout.heading(layout.figures[0].at))}
    if is_sum and len(layout.figures) == 1 and not (kind.period or kind.is_scaled or kind.holds_minutes):
        for at in [at for at in layout.unread if _DAY_COUNT.rank(layout.headings[at])][:1]:
            layout.roles["day_count"] = at


def _find_way(layout: Layout, header: Header, kind: FigureKind) -> None:
    """Where entries and exits are rows of their own, and the settings do not choose between them."""
    for at in () if "destination" in layout.roles else layout.unread:
        values = {heading_key(cell) for cell in header.below[at]} - {"total", heading_key(header.cells[at])}
        is_way = (values and values <= _WAYS) or (values & ENTRY_WORDS and values & EXIT_WORDS)
        # Beside a column of boardings, `in` and `out` are directions of travel.
        counts_entries = not kind.by_content or ENTRY_WORDS & {*words(layout.heading(layout.figures[0].at))}
        is_direction = counts_entries and values <= {"in", "out"}
        if is_way and not is_direction and not kind.filters_by(header.cells[at]):
            layout.roles["way"] = at
