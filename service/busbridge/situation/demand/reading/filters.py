"""Which rows of a demand file are read."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache

from busbridge.errors import InputError
from busbridge.files.delimited import Row
from busbridge.files.faults import Faults
from busbridge.files.table import Table, heading_key
from busbridge.files.times import split_time
from busbridge.messages.words import listed
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.layout.headings import ENTRY_WORDS
from busbridge.situation.demand.layout.model import Layout

WITHHELD = "withheld or missing, and taken as 0"


def kept_rows(
    table: Table, layout: Layout, settings: DemandSettings, faults: Faults, left_out: Counter[str]
) -> Iterator[Row]:
    """The rows with figures that pass the filters, each with an empty cell at its end."""
    filters = list(_filters(table, layout, settings))
    figures_at = [column.at for column in layout.figures]
    width = max(len(layout.headings), 1 + max(*figures_at, *layout.roles.values()))
    refused: dict[int, set[str]] = defaultdict(set)
    kept = False
    for line, cells in table.rows():
        if line <= layout.line or cells == layout.headings or cells[0].startswith("# "):
            continue
        if layout.headings and not layout.is_matrix and any(cells[width:]):
            faults.add(line, "more cells than headings; quote cells that hold the delimiter")
            continue
        cells = cells + [""] * max(1, width + 1 - len(cells))
        if not any(cells[at] for at in figures_at):
            if sum(map(bool, cells)) > 1 and not layout.is_matrix:
                faults.add(line, "an empty cell", WITHHELD, harmless=True)
            continue
        for at, why, passes in filters:
            if not passes(cells[at]):
                left_out[why] += 1
                refused[at].update(cells[at : at + 1] if len(refused[at]) < 20 else ())
                break
        else:
            kept = True
            yield line, cells
    if refused and not kept:
        has = "; ".join(f"{layout.name(at)} has {listed(sorted(v), most=12)}" for at, v in refused.items())
        raise InputError(table.source, f"no row of entries is left by demand.keep and demand.drop: {has}")


def _filters(
    table: Table, layout: Layout, settings: DemandSettings
) -> Iterator[tuple[int, str, Callable[[str], bool]]]:
    if "way" in layout.roles:
        yield layout.roles["way"], "other than entries", cache(lambda cell: heading_key(cell) in ENTRY_WORDS)
    keys = [heading_key(heading) for heading in layout.headings]
    for name, rules in (("keep", settings.keep), ("drop", settings.drop)):
        for heading, values in rules.items():
            if heading_key(heading) in keys:
                at = keys.index(heading_key(heading))
            elif heading.isdecimal() and 0 < int(heading) <= len(next(table.rows())[1]):
                at = int(heading) - 1
            else:
                has = listed(list(filter(None, layout.headings)), most=16) or "no header"
                raise InputError(
                    table.source, f"demand.{name}: no column is headed {heading!r}; it has {has}"
                )
            yield (
                at,
                f"by demand.{name}",
                _among([values] if isinstance(values, str) else values, name == "keep"),
            )


def _among(values: list[str] | tuple[str, ...], wanted: bool) -> Callable[[str], bool]:
    keys = {heading_key(value) for value in values}
    return cache(
        lambda cell: (heading_key(split_time(cell)[0]) in keys or heading_key(cell) in keys) == wanted
    )
