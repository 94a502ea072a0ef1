"""This module describes a kind of table of figures to the reader."""

from dataclasses import dataclass
from typing import Literal

from busbridge.files.tables.kind import Meaning, TableKind
from busbridge.files.tables.options import FigureOptions, Period


@dataclass(frozen=True, kw_only=True)
class FigureKind(TableKind):
    """This is a kind of table whose figures are each for a `station`, or an `origin` and a `destination`.

    The figures have the role `trips`. Bus ridership and road times use these roles under their own `names`.
    """

    options: FigureOptions
    known: Meaning
    """The stations, or routes, that a label stands for."""
    period: Period | None = None
    """What one figure covers, if the settings say."""
    is_scaled: bool = False
    """The settings scale the figures, which may be how they turn a month's sum into a day's."""
    matrix_rows: Literal["origins", "destinations"] | None = None
    holds_minutes: bool = False
    """Figures are lengths of time. Those that repeat are averaged, where counts are added up."""
    may_overlap: bool = False
    """A figure for some hours or days holds over one for more of them, and is no part of its sum."""
    by_content: bool = False
    """Labels may be known by their cells alone. Route numbers cannot be: they look like any figure."""
