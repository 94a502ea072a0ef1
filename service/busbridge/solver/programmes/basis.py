"""Carries a simplex basis from one programme to a similar one."""

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Ints
from busbridge.solver.programmes.backends import Vertex

KINDS = 16
NO_BASIS: Ints = np.zeros(0, int)


class BasisKeys:
    """This gives rows and columns keys that outlast a programme. A basis is the keys of the unusual ones."""

    def __init__(self) -> None:
        self._rows: list[tuple[Ints, Ints]] = []
        self._columns: list[tuple[Ints, Ints, Flags]] = []

    def name_rows(self, rows: Ints, kind: int, names: Ints) -> None:
        """Named rows are usually slack. The others are equalities, and never are."""
        self._rows.append((rows, names * KINDS + kind))

    def name_columns(
        self, columns: Ints, kind: int, names: Ints, usually_basic: Flags | bool = False
    ) -> None:
        self._columns.append((columns, names * KINDS + kind, np.full(len(columns), usually_basic)))

    def restore(self, basis: Ints, width: int, height: int) -> tuple[Flags, Flags]:
        """Which columns and rows are basic."""
        basic_columns, basic_rows = np.zeros(width, bool), np.zeros(height, bool)
        for columns, keys, usual in self._columns:
            basic_columns[columns] = usual ^ _among(keys, basis)
        for rows, keys in self._rows:
            basic_rows[rows] = ~_among(keys, basis)
        return basic_columns, basic_rows

    def save(self, vertex: Vertex) -> Ints:
        unusual = [keys[vertex.basic_columns[columns] ^ usual] for columns, keys, usual in self._columns]
        unusual += [keys[~vertex.basic_rows[rows]] for rows, keys in self._rows]
        return np.sort(np.concatenate(unusual))


def _among(keys: Ints, rising: Ints) -> Flags:
    return np.asarray(np.append(rising, -1)[np.searchsorted(rising, keys)] == keys)
