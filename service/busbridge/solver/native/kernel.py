"""`@kernel` marks a function that runs as machine code, without the GIL.

A kernel takes ints, floats, the arrays of `arrays.py` and NamedTuples of those, and returns a float. It may
call plain functions by their bare names, and use `math`. It may not allocate, raise or assign to a slice, and
nothing checks its indices. Its module may import only NumPy and others like itself, as it is compiled when
the package is built.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, Generic, ParamSpec

from busbridge.solver.native import objects
from busbridge.solver.native.compiler_process import compile_in_a_process
from busbridge.solver.native.signature import digest_of, packed

Arguments = ParamSpec("Arguments")
_OF_THE_PACKAGE: list["Kernel[Any]"] = []
_PREPARING = threading.Lock()


class Kernel(Generic[Arguments]):
    """A function with its machine code. It never falls back on Python, which is hundreds of times slower."""

    def __init__(self, function: Callable[Arguments, float]) -> None:
        self.interpreted = function
        """The plain function, for tests."""
        self.name = f"{function.__module__}.{function.__name__}"
        self._entry: Callable[[Any], float] | None = None

    @cached_property
    def key(self) -> str:
        """Names its code. Any edit that could change the code changes this."""
        return f"{self.name}-{digest_of(self.interpreted)}"

    @property
    def compiled(self) -> bool:
        """Whether there is code for this machine. Asking loads it, but compiles nothing."""
        if self._entry is None and (code := objects.find(self.key)):
            self._entry = objects.load(code)
        return self._entry is not None

    def __call__(self, *arguments: Arguments.args, **none: Arguments.kwargs) -> float:
        return self.bind(*arguments, **none)()

    def bind(self, *arguments: Arguments.args, **none: Arguments.kwargs) -> Callable[[], float]:
        """For many calls on the same arrays, which are then checked only once."""
        words = packed(self.interpreted, arguments)
        if self._entry is None:
            prepare([self])
        assert self._entry
        call = partial(self._entry, ctypes.c_void_p(words.ctypes.data))
        # The call is given mere addresses, so it must keep the arrays alive itself.
        vars(call)["arrays"] = words, arguments
        return call


def kernel(function: Callable[Arguments, float]) -> Kernel[Arguments]:
    made = Kernel(function)
    if made.name.startswith("busbridge."):
        _OF_THE_PACKAGE.append(made)
    return made


def _on_standard_error(progress: str) -> None:
    print(f"busbridge: {progress}", file=sys.stderr, flush=True)


def prepare(
    kernels: Iterable[Kernel[Any]] = _OF_THE_PACKAGE,
    tell: Callable[[str], None] = _on_standard_error,
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Loads the kernels, by default all that have been imported, and first compiles any that have no code.

    Call it before a budget starts. It raises CompileError, or returns early if it is `stopped`.
    """
    with _PREPARING:
        began, missing = time.monotonic(), [each for each in kernels if not each.compiled]
        kept = True
        for n, each in enumerate(missing, 1):
            tell(f"compiling the solver for this machine, part {n} of {len(missing)}")
            if not (codes := compile_in_a_process(each.name, each.key, stopped)):
                return
            kept &= objects.keep(each.key, codes)
            each._entry = objects.load(codes[objects.processors()[0]])
        if missing:
            lost = f"; every start will do so until {objects.cache_folder()} can be written"
            tell(f"compiled the solver in {time.monotonic() - began:.0f} s{'' if kept else lost}")
