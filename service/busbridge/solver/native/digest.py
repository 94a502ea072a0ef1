"""A kernel's digest changes with any edit that could change its machine code, and with few others.

numba's own check sees only the file of the kernel itself, not the functions and constants that it takes
from others. The digest is of the bytecode in memory, since the files may have changed since it was imported.
"""

import dis
import hashlib
import inspect
from functools import cache
from types import CodeType
from typing import Any

import numpy as np

from busbridge.solver.native.signature import Function, kinds_of

_MODULES = ("math", "numpy")


def functions_of(function: Function) -> list[Function]:
    """The function, and all the plain functions that it calls by name."""
    found = [function]
    for each in found:
        called = filter(inspect.isfunction, outside_values(each).values())
        found += [other for other in dict.fromkeys(called) if other not in found]
    return found


def digest_of(function: Function, *circumstances: object) -> str:
    """Raises TypeError if the kernel uses something whose changes the digest could not see."""
    functions = functions_of(function)

    def described(value: Any) -> object:
        if inspect.isfunction(value):
            return functions.index(value)
        if hasattr(value, "interpreted"):  # Another kernel.
            return value.key
        if isinstance(value, CodeType):
            names = (value.co_names, value.co_varnames, value.co_freevars, value.co_argcount)
            return value.co_code, value.co_exceptiontable, names, described(value.co_consts)
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [described(part) for part in value]
        if isinstance(value, np.ndarray | np.generic):
            return value.dtype.descr, value.shape, value.tobytes()
        if isinstance(value, type) and hasattr(value, "_fields"):
            defaults = tuple(vars(value)["_field_defaults"].items())
            return value.__module__, value.__qualname__, value._fields, described(defaults)
        if value is None or isinstance(value, int | float | str | np.dtype):
            return value
        if inspect.ismodule(value) and value.__name__ in _MODULES:
            return value.__name__
        if getattr(value, "__module__", None) in _MODULES:
            return value.__module__, value.__name__
        raise TypeError(f"a kernel may not use {value!r}: import the constants and functions by their names")

    def layout(kind: Any) -> object:
        if hasattr(kind, "_fields"):
            return described(kind), [layout(part) for part in kinds_of(kind)]
        return getattr(kind, "__metadata__", kind)

    code = [
        described((_without_docstring(each), each.__defaults__, *outside_values(each).items()))
        for each in functions
    ]
    arguments = [layout(kind) for kind in kinds_of(function)]
    return hashlib.sha256(repr((code, arguments, circumstances)).encode()).hexdigest()[:16]


def _without_docstring(function: Function) -> CodeType:
    code = function.__code__
    return code.replace(co_consts=tuple(None if it == function.__doc__ else it for it in code.co_consts))


def outside_values(function: Function) -> dict[str, Any]:
    """What it takes from its module and from enclosing functions, all of which numba fixes as it compiles."""
    code, module = function.__code__, function.__globals__
    enclosed = zip(code.co_freevars, (cell.cell_contents for cell in function.__closure__ or ()), strict=True)
    return {name: module[name] for name in _global_names(code) if name in module} | dict(enclosed)


@cache
def _global_names(code: CodeType) -> list[str]:
    own = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return own + [name for each in inner for name in _global_names(each)]
