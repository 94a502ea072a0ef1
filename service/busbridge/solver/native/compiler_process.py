"""Runs the compiler in a process of its own, so that numba's memory is given back when it is done."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

from busbridge.errors import CompileError

COMMAND = (sys.executable, "-P", "-m", "busbridge.solver.native.compiler")
_LOOK_S = 0.1


def compile_in_a_process(name: str, key: str, stopped: Callable[[], bool]) -> dict[str, bytes] | None:
    """A kernel's code for each kind of processor, or None if it was `stopped` first.

    The compiler ends when its standard input does, so it cannot outlive this process, however that ends.
    """
    its_end, our_end = os.pipe()
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        with subprocess.Popen(
            [*COMMAND, name, key],
            stdin=its_end,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
        ) as process:
            try:
                return _awaited(process, name, stopped)
            finally:
                process.kill()
    except OSError as error:
        raise CompileError(name, f"no compiler could be started: {error}") from error
    finally:
        os.close(its_end)
        os.close(our_end)


def _awaited(
    process: "subprocess.Popen[bytes]", name: str, stopped: Callable[[], bool]
) -> dict[str, bytes] | None:
    while not stopped():
        with suppress(subprocess.TimeoutExpired):
            codes, said = process.communicate(timeout=_LOOK_S)
            if process.returncode == 0:
                return dict(pickle.loads(codes))
            if not stopped():  # Ctrl-C reaches the compiler too.
                output = said.decode(errors="replace").strip()
                cause = output.rpartition("\n")[2] if process.returncode == 1 else ""
                raise CompileError(
                    name, cause or f"the compiler ended with status {process.returncode}", output
                )
    return None
