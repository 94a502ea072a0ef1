"""`@kernel` marks a function that numba compiles, and that then runs without the GIL.

A kernel takes numbers, the arrays of `arrays.py` and NamedTuples of those, and returns a float. It may use
`math`, and by their bare names constants, plain functions, which are inlined, and other kernels, which are
not typed again, but are optimised again in each function that calls them. It may not allocate or assign to a
slice, and nothing checks its indices. Its module may import only NumPy and others like itself, as it is
compiled when the package is built.
"""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Generic, ParamSpec

from busbridge.errors import CompileError
from busbridge.solver.native import cache, jit
from busbridge.solver.native.digest import digest_of, functions_of, outside_values
from busbridge.solver.native.signature import check

Arguments = ParamSpec("Arguments")
IMPORTED: list["Kernel[Any]"] = []
"""The package's kernels whose modules have been imported."""
_PREPARING = threading.RLock()
_LONGEST_CAUSE = 300


class Kernel(Generic[Arguments]):
    """This is a function with its machine code. It never falls back on Python, which is far slower."""

    def __init__(self, function: Callable[Arguments, float]) -> None:
        self.interpreted = function
        """The plain function, for tests."""
        self.name = f"{function.__module__}.{function.__name__}"
        self._code: jit.MachineCode | None = None

    @cached_property
    def key(self) -> str:
        """Names its code. Any edit that could change the code changes this."""
        return f"{self.interpreted.__name__}-{digest_of(self.interpreted, self.name, jit.circumstances())}"

    @property
    def compiled(self) -> bool:
        """Whether there is code for this machine. Asking does not import numba."""
        return bool(self._code or cache.find(self.key))

    def __call__(self, *arguments: Arguments.args, **none: Arguments.kwargs) -> float:
        return self.bind(*arguments, **none)()

    def bind(self, *arguments: Any) -> Callable[..., float]:
        """For many calls with the same first arguments, which are then checked only once.

        The others are not checked at all, so the caller must be sure of their types.
        """
        check(self.interpreted, arguments)
        if self._code is None:
            prepare([self])
        assert self._code
        return partial(self._code.unchecked, *arguments)

    @property
    def _numba_type_(self) -> Any:
        """numba asks this of an object that it does not know, here when one kernel calls another."""
        assert self._code
        return self._code.dispatcher._numba_type_

    def _load(self, folder: Path | None, tell: Callable[[str], None]) -> None:
        """From the folder, or else compiled into it."""
        used = (value for each in functions_of(self.interpreted) for value in outside_values(each).values())
        prepare({value: None for value in used if isinstance(value, Kernel)}, tell)
        self._code = jit.machine_code(self.interpreted, folder)


def kernel(function: Callable[Arguments, float]) -> Kernel[Arguments]:
    made = Kernel(function)
    if made.name.startswith("busbridge."):
        IMPORTED.append(made)
    return made


def on_standard_error(progress: str) -> None:
    print(f"busbridge: {progress}", file=sys.stderr, flush=True)


def prepare(
    kernels: Iterable[Kernel[Any]] = IMPORTED,
    tell: Callable[[str], None] = on_standard_error,
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Loads the kernels into this process, and first compiles any that have no code.

    Call it before a budget starts. It raises CompileError, or returns early if it is `stopped`.
    """
    wanted = [each for each in kernels if not each._code]
    compile_missing(wanted, tell, stopped)
    with _PREPARING:
        for each in wanted:
            if not (each._code or stopped()):
                with _blaming(each):
                    each._load(cache.find(each.key), tell)


def compile_missing(
    kernels: Iterable[Kernel[Any]] = IMPORTED,
    tell: Callable[[str], None] = on_standard_error,
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Sees that the kernels have code, for any process to load. If they do, numba is not imported."""
    with _PREPARING:
        began, missing = time.monotonic(), [each for each in kernels if not each.compiled]
        for n, each in enumerate(missing, 1):
            tell(f"compiling the solver for this machine, part {n} of {len(missing)}")
            with _blaming(each), cache.drafting(each.key, stopped) as folder:
                if not (stopped() or each.compiled):  # Another process may have done it while we waited.
                    each._load(folder, tell)
            if stopped():
                return
        if missing:
            kept = all(cache.find(each.key) for each in missing)
            lost = f"; every start will do so until {cache.user_cache()} can be written"
            tell(f"compiled the solver in {time.monotonic() - began:.0f} s{'' if kept else lost}")


@contextmanager
def _blaming(kernel: Kernel[Any]) -> Iterator[None]:
    try:
        yield
    except CompileError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE]
        raise CompileError(kernel.name, cause, traceback.format_exc()) from error
