"""This module gives the terminal's tables their one style."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from busbridge.files.characters import one_line


def table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, left: int = 1) -> Table:
    """The first `left` columns hold words; the others hold figures."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for n, heading in enumerate(headings):
        made.add_column(heading, justify="left" if n < left else "right", overflow="fold")
    for row in rows:
        made.add_row(*map(one_line, row))
    return made
