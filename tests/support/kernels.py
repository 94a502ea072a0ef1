"""Small kernels, outside the package so that nothing has compiled them beforehand."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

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


@kernel
def wait_for(read: Ints1, written: Ints1) -> float:
    """Counts in the second place until the first is set. Two names, or the loop would read the first once."""
    while not read[0] and written[1] < 10**10:
        written[read[0] + 1] += 1
    return 0.0


ASKED = np.dtype([("column", np.int64), ("total", np.float64)])
SAMPLE = Table(None, None, 2.0)


class Questions(NamedTuple):
    asked: Annotated[NDArray[np.void], ASKED, 1]
    doubled: bool


@kernel
def totals(table: Table, questions: Questions) -> float:
    for question in questions.asked:
        question["total"] = total(table, question["column"]) * (SAMPLE.scale if questions.doubled else 1.0)
    return total(table, 0)
