"""What a kernel takes and what it is made of, read from its annotations and its code."""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

Function = Callable[..., Any]
_COMPILER = (Path(__file__), Path(__file__).with_name("compiler.py"))


@cache
def kinds_of(thing: Function | type) -> tuple[Any, ...]:
    """Of a function's arguments, or a NamedTuple's fields: int, float, an array's alias or a NamedTuple."""
    hints = get_type_hints(thing, include_extras=True)
    return tuple(kind for name, kind in hints.items() if name != "return")


def packed(function: Function, arguments: Sequence[Any]) -> NDArray[np.int64]:
    """A word for each number, and for each array its address and shape."""
    return np.array(list(_words(kinds_of(function), arguments)), np.int64)


def _words(kinds: Sequence[Any], values: Sequence[Any]) -> Iterator[int]:
    for kind, value in zip(kinds, values, strict=True):
        if kind is int:
            yield int(value)
        elif kind is float:
            yield int(np.float64(value).view(np.int64))
        elif hasattr(kind, "_fields"):
            yield from _words(kinds_of(kind), value)
        else:
            dtype, dimensions = kind.__metadata__
            if value.dtype.type is not getattr(np, dtype) or value.ndim != dimensions:
                raise TypeError(f"a kernel needs {dimensions}-d {dtype}, not {value.ndim}-d {value.dtype}")
            if not value.flags.c_contiguous:
                raise TypeError("a kernel needs C-contiguous arrays")
            yield value.ctypes.data
            yield from value.shape


def functions_of(function: Function) -> list[Function]:
    """The function, and all that it calls by name."""
    found = [function]
    for each in found:
        found += [f for f in dict.fromkeys(filter(inspect.isfunction, _globals(each))) if f not in found]
    return found


def digest_of(function: Function) -> str:
    """Changes with anything that the machine code depends on."""
    functions = functions_of(function)
    files = {*(Path(inspect.getfile(each)) for each in functions), *_COMPILER}
    sources = sorted(file.read_bytes() for file in files)
    constants = [
        value for each in functions for value in _globals(each) if isinstance(value, int | float | tuple)
    ]
    return hashlib.sha256(repr((sources, constants, _layout(function))).encode()).hexdigest()[:16]


def _layout(thing: Any) -> object:
    if thing in (int, float) or hasattr(thing, "__metadata__"):
        return getattr(thing, "__metadata__", thing)
    return getattr(thing, "_fields", ()), [_layout(kind) for kind in kinds_of(thing)]


def _globals(function: Function) -> list[Any]:
    return [function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__]
