"""`@kernel`: a function that runs as machine code, without the GIL, and as plain Python until it can.

A kernel takes ints, floats, the arrays of `arrays.py` and NamedTuples of those, and returns a float. It may
call plain functions by their bare names, and use `math`. It may not allocate, raise or assign to a slice, and
nothing checks its indices. Its module may import only NumPy and others like itself, as it is compiled when
the package is built.
"""

import ctypes
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, Generic, ParamSpec

from busbridge.solver.native import objects
from busbridge.solver.native.signature import digest_of, packed

Arguments = ParamSpec("Arguments")
_LOADING = threading.Lock()


class Kernel(Generic[Arguments]):
    def __init__(self, function: Callable[Arguments, float]) -> None:
        self.interpreted = function
        self.name = f"{function.__module__}.{function.__name__}"
        self._entry: Callable[[Any], float] | None = None
        self._sought = False

    @cached_property
    def file_name(self) -> str:
        return f"{self.name}-{objects.target()}-{digest_of(self.interpreted)}.o"

    @property
    def compiled(self) -> bool:
        """If there is no code for this machine, asking starts a compiler and does not wait for it."""
        with _LOADING:
            if not self._sought:
                self._sought = True
                if code := objects.find(self.file_name):
                    self._entry = objects.load(code)
                else:
                    threading.Thread(target=self._compile, name="compiler", daemon=True).start()
        return self._entry is not None

    def __call__(self, *arguments: Arguments.args, **none: Arguments.kwargs) -> float:
        return self.bind(*arguments, **none)()

    def bind(self, *arguments: Arguments.args, **none: Arguments.kwargs) -> Callable[[], float]:
        """For many calls on the same arrays, which are then checked only once."""
        words = packed(self.interpreted, arguments)
        if self.compiled and self._entry:
            entry = self._entry
            # The words are mere addresses, so the call must keep the arrays alive itself.
            return partial(lambda _: entry(words.ctypes.data_as(ctypes.c_void_p)), arguments)
        return partial(self.interpreted, *arguments, **none)

    def _compile(self) -> None:
        """In a process of its own, which stores the code for next time even if this one has ended."""
        with suppress(OSError, subprocess.CalledProcessError):
            code = subprocess.check_output(
                [sys.executable, "-P", "-m", "busbridge.solver.native.compiler", self.name],
                stdin=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
            with _LOADING:
                self._entry = objects.load(code)


def kernel(function: Callable[Arguments, float]) -> Kernel[Arguments]:
    return Kernel(function)
