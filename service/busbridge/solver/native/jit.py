"""This is the one module that uses numba. It imports it only when asked for code, as that takes a second."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from busbridge.solver.native.digest import functions_of
from busbridge.solver.native.signature import Function, kinds_of

# Counting references to every array of every tuple, at each inner call, would take most of the time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc": True, "nsz": True}}
_X86_64_V3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
_FAMILIES = ("x86-64-v3", "generic")
_OF_NO_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_CPU_NAME", "NUMBA_DISABLE_JIT", "NUMBA_NUM_THREADS")
_REGISTERED: set[Function] = set()


class MachineCode(NamedTuple):
    """This is a function as numba has compiled it, for its annotated types alone."""

    dispatcher: Any
    """For other kernels to call. From Python, it would spend 20 µs a call on the types of the tuples."""
    unchecked: Function
    """For Python to call."""


def machine_code(function: Function, folder: Path | None) -> MachineCode:
    """The function as numba has cached it in the folder, or else compiled now and cached there."""
    with _configured() as numba:
        for helper in set(functions_of(function)[1:]) - _REGISTERED:
            numba.extending.register_jitable(forceinline=True, **_OPTIONS)(helper)
            _REGISTERED.add(helper)
        FolderLocator.folder = folder
        types = tuple(_numba_type(numba, kind) for kind in kinds_of(function))
        dispatcher = numba.njit(types, cache=bool(folder), nogil=True, **_OPTIONS)(function)
    return MachineCode(dispatcher, dispatcher.get_overload(types))


@cache
def circumstances() -> object:
    """All that bears on a kernel's machine code, apart from the kernel itself."""
    from importlib.metadata import version

    import llvmlite.binding as llvm

    processor = _processor()
    features = "" if processor in _FAMILIES else _host_features()
    chosen = sorted(
        it for it in os.environ.items() if it[0].startswith("NUMBA_") and it[0] not in _OF_NO_EFFECT
    )
    tools = sys.implementation.cache_tag, version("numba"), version("llvmlite")
    return tools, llvm.get_process_triple(), processor, features, chosen, _OPTIONS


@cache
def _processor() -> str:
    """A family and not this very model, so that the code in a wheel or an image serves other machines.

    numba has one processor for a whole process, so a program that already uses it keeps its own.
    """
    import llvmlite.binding as llvm

    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name
    if "numba" in sys.modules:
        return str(llvm.get_host_cpu_name())
    return "x86-64-v3" if set(_X86_64_V3) <= set(_host_features()) else "generic"


def _host_features() -> list[str]:
    import llvmlite.binding as llvm

    with suppress(RuntimeError):
        return sorted(name for name, present in llvm.get_host_cpu_features().items() if present)
    return []


@contextmanager
def _configured() -> Iterator[Any]:
    """Gives numba with our settings, and afterwards puts back those of the program that we are part of."""
    ours: dict[str, object] = {"CPU_NAME": _processor(), "DISABLE_JIT": 0}
    ours["CACHE_LOCATOR_CLASSES"] = f"{__name__}.{FolderLocator.__name__}"
    if _processor() in _FAMILIES:
        ours["CPU_FEATURES"] = ""
    import numba.extending

    numba.config.reload_config()
    theirs = {name: getattr(numba.config, name) for name in ours}
    vars(numba.config).update(ours)
    try:
        yield numba
    finally:
        vars(numba.config).update(theirs)


def _numba_type(numba: Any, kind: Any) -> Any:
    if hasattr(kind, "_fields"):
        return numba.types.BaseTuple.from_types([_numba_type(numba, part) for part in kinds_of(kind)], kind)
    if kind in (int, float, bool):
        return numba.from_dtype(np.dtype(kind))
    dtype, dimensions = kind.__metadata__
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C")


class FolderLocator:
    """This tells numba's cache to use `folder`, in the form that NUMBA_CACHE_LOCATOR_CLASSES asks for.

    numba's own locators tie the cache to the source's path and lines, and will not read a read-only folder.
    """

    folder: ClassVar[Path | None] = None

    def __init__(self, path: str) -> None:
        self._path = path

    @classmethod
    def from_function(cls, function: Function, file: str) -> Self:
        return cls(str(cls.folder))

    def get_cache_path(self) -> str:
        return self._path

    def ensure_cache_path(self) -> None:
        Path(self._path).mkdir(exist_ok=True)

    def get_source_stamp(self) -> str:
        """The folder's name already says which source it is for."""
        return ""

    def get_disambiguator(self) -> str:
        return "kernel"
