"""A linear or mixed-integer programme is built from arrays, a block at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from ortools.math_opt import model_pb2

from busbridge.solver.encoded.arrays import Floats, Ints

NOWHERE = -1
"""A row or column number whose entries are left out."""


class Programme:
    """This is a linear or mixed-integer programme, to which columns and rows are added in blocks."""

    def __init__(self) -> None:
        self.width = 0
        self.height = 0
        self.offset = 0.0
        self._columns: list[tuple[NDArray[Any], ...]] = []
        self._rows: list[tuple[NDArray[Any], ...]] = []
        self._entries: list[tuple[NDArray[Any], ...]] = []

    def columns(
        self, cost: NDArray[Any], lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, whole: bool = False
    ) -> Ints:
        """Adds a column for each cost and returns their numbers."""
        count = len(cost)
        self._columns.append((cost, *(np.full(count, value) for value in (lower, upper, whole))))
        self.width += count
        return np.arange(self.width - count, self.width)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append((np.full(count, lower), np.full(count, upper)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def put(self, rows: Ints, columns: Ints, values: ArrayLike) -> None:
        """Sets coefficients, each at most once. One row, column or value may stand for all."""
        shape = np.broadcast(rows, columns).shape
        self._entries.append(tuple(np.full(shape, part).ravel() for part in (rows, columns, values)))

    def cost(self, columns: Ints) -> Floats:
        return np.concatenate([block[0] for block in self._columns])[columns]

    def proto(self) -> Any:
        model = model_pb2.ModelProto()
        cost, lower, upper, whole = _joined(self._columns)
        model.variables.ids.extend(range(self.width))
        model.variables.lower_bounds.extend(lower.tolist())
        model.variables.upper_bounds.extend(upper.tolist())
        model.variables.integers.extend(whole.tolist())
        model.objective.offset = self.offset
        model.objective.linear_coefficients.ids.extend(range(self.width))
        model.objective.linear_coefficients.values.extend(cost.tolist())
        lower, upper = _joined(self._rows)
        model.linear_constraints.ids.extend(range(self.height))
        model.linear_constraints.lower_bounds.extend(lower.tolist())
        model.linear_constraints.upper_bounds.extend(upper.tolist())
        rows, columns, values = _joined(self._entries)
        kept = np.flatnonzero((rows != NOWHERE) & (columns != NOWHERE) & (values != 0))
        kept = kept[np.argsort(rows[kept] * self.width + columns[kept])]
        model.linear_constraint_matrix.row_ids.extend(rows[kept].tolist())
        model.linear_constraint_matrix.column_ids.extend(columns[kept].tolist())
        model.linear_constraint_matrix.coefficients.extend(values[kept].tolist())
        return model


def _joined(blocks: list[tuple[NDArray[Any], ...]]) -> list[NDArray[Any]]:
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]
