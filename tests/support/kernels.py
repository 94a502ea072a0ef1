"""A small kernel, outside the package so that nothing has compiled it beforehand."""

import math
from typing import NamedTuple

from busbridge.solver.native.arrays import Floats2, Ints1
from busbridge.solver.native.kernel import kernel


class Table(NamedTuple):
    cells: Floats2
    rows: Ints1
    scale: float


def weighed(table: Table, row: int, column: int) -> float:
    return table.scale * math.exp(table.cells[row, column])


@kernel
def total(table: Table, column: int) -> float:
    found = 0.0
    for row in table.rows:
        found += weighed(table, row, column)
        table.cells[row, column] = 0
    return found
