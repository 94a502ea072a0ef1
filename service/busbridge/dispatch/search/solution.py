"""A solution is what the search varies: a list of instructions, as tuples and as arrays for the kernels."""

import math
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.solver.native.arrays import Floats1, Ints1

SPACINGS_S = (0, 30, 60, 90, 120, 180, 240, 300, 360, 480, 600, 720, 900, 1200, 1800)
"""Those that can be said."""
DELAYS_MIN = (0, 2, 4, 6, 8, 10, *range(15, 65, 5))

COST, MISSING_CALLS, PARTS = range(3)
"""Places in `SolutionArrays.value`. The cost includes penalties, and the objective keeps its parts after it.
A chain may pass through a solution that misses calls of the least service, but does not end there."""


class EncodedInstruction(NamedTuple):
    """An instruction in numbers: so many buses of one pool, to one line, first stop and pattern."""

    pool: int
    buses: int
    line: int
    """NONE stands them down. `place` is then a station, and those farthest from it go."""
    way: int = 0
    place: int = 0
    """These two are where their first trips begin."""
    outbound_from: int = 0
    inbound_from: int = 0
    """The place at which each later trip that way begins. NONE: they run that way empty."""
    trips: int = NONE
    """They go home after so many. NONE: they keep going."""
    delay_min: int = 0
    """It is said no sooner than this, and not at all if trains are back by then."""
    spacing_s: int = 0
    """Between first departures. Buses that are out already go as they come free."""


Solution = tuple[EncodedInstruction, ...]
"""In the order of passing on. Buses that it does not name keep the orders that their drivers have."""
LineDesign = Solution
"""Says only how many buses each line has, and whether they come back empty. All buses are in pool 0."""

_ROW = np.dtype((np.record, [(name, np.int64) for name in EncodedInstruction._fields]))
Rows = Annotated[NDArray[Any], _ROW, 1]
Row = Any
"""One of `Rows`. It has the fields of `EncodedInstruction`, and setting one changes the array."""


class SolutionArrays(NamedTuple):
    """A solution and its value, in arrays that a kernel can change."""

    rows: Rows
    size: Ints1
    """How many of the rows are in use."""
    value: Floats1

    @classmethod
    def of(cls, solution: Solution, most_rows: int, parts: int = 0) -> Self:
        """It has no value yet."""
        rows = np.zeros(max(most_rows, len(solution)), _ROW)
        rows[: len(solution)] = list(solution)
        return cls(rows, np.array([len(solution)]), np.array([math.inf, math.inf, *[0] * parts]))

    @property
    def solution(self) -> Solution:
        return tuple(map(EncodedInstruction._make, self.rows[: self.size[0]].tolist()))


def copy_solution(source: SolutionArrays, target: SolutionArrays) -> None:
    target.size[0] = source.size[0]
    for n in range(source.size[0]):
        target.rows[n] = source.rows[n]
    for n in range(len(source.value)):
        target.value[n] = source.value[n]


def empty_way_of(instruction: Row) -> int:
    return 0 if instruction.outbound_from == NONE else 1 if instruction.inbound_from == NONE else NONE
