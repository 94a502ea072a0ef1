"""A kernel's arguments are described by its annotations, and checked against them here."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, get_type_hints

import numpy as np

Function = Callable[..., Any]


@cache
def kinds_of(thing: Function | type) -> tuple[Any, ...]:
    """Of a function's arguments, or a NamedTuple's fields: a number's type, an array's or a NamedTuple."""
    hints = get_type_hints(thing, include_extras=True)
    return tuple(kind for name, kind in hints.items() if name != "return")


def check(thing: Function | type, values: Sequence[Any]) -> None:
    """Refuses values that the machine code would misread. Of a function's, the last may be left out."""
    for kind, value in zip(_expected(thing), values, strict=isinstance(thing, type)):
        if isinstance(kind, type):
            if not isinstance(value, tuple):
                raise TypeError(f"a kernel needs a {kind.__name__}, not a {type(value).__name__}")
            check(kind, value)
        elif kind:
            dtype, dimensions = kind
            if value.dtype != dtype or value.ndim != dimensions:
                raise TypeError(f"a kernel needs {dimensions}-d {dtype}, not {value.ndim}-d {value.dtype}")
            if not value.flags.c_contiguous:
                raise TypeError("a kernel needs C-contiguous arrays")


@cache
def _expected(thing: Function | type) -> list[Any]:
    """For each argument or field: its NamedTuple, its array's type and dimensions, or None for a number."""
    arrays = {n: kind.__metadata__ for n, kind in enumerate(kinds_of(thing)) if hasattr(kind, "__metadata__")}
    return [
        (np.dtype(arrays[n][0]), arrays[n][1]) if n in arrays else kind if hasattr(kind, "_fields") else None
        for n, kind in enumerate(kinds_of(thing))
    ]
