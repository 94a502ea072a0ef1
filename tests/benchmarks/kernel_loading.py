"""Our loader of compiled code beside stock numba, with its cache and no reference counting.

    python -m tests.benchmarks.kernel_loading [OUTAGE.json ...]

Both run `evaluate_scenario` on arguments with which a solve called it, in alternate spells
timed by the thread's CPU clock. Stock numba is called in two ways: through its dispatcher, which works out
the arguments' types at each call, and through the compiled overload, which only unboxes them. The first run
compiles for about a minute. With no file it takes a generated outage.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from busbridge.solver.native.kernel import Kernel
from busbridge.solver.native.signature import functions_of, kinds_of

SPELLS, CALLS, STARTS = 40, 50, 3
START = (
    "import pickle, sys, busbridge.solver.workers.worker;"
    "from tests.benchmarks.kernel_loading import first_call;"
    "first_call(sys.argv[1], *pickle.load(sys.stdin.buffer))"
)


def nothing(arguments):
    return 0.0


def by_numba(function):
    import numba
    from numba.extending import register_jitable

    from busbridge.solver.native.compiler import OPTIONS

    for helper in functions_of(function)[1:]:
        register_jitable(forceinline=True, **OPTIONS)(helper)
    return numba.njit(cache=function is not nothing, nogil=True, **OPTIONS)(function)


def first_call(way, module, name, arguments):
    kernel = getattr(__import__(module, fromlist=[name]), name)
    (kernel if way == "ours" else by_numba(kernel.interpreted))(*arguments)


def longest_call(problem):
    """The kernel, and the arguments of its longest call in a short solve."""
    import busbridge

    calls, bind = [], Kernel.bind

    def noting(kernel, *arguments):
        if kernel.name.endswith(".evaluate_scenario"):
            calls.append((kernel, arguments))
        return bind(kernel, *arguments)

    with patch.object(Kernel, "bind", noting):
        busbridge.solve(problem, work_limit=20)
    return max(calls, key=lambda call: spell_us(bind(call[0], *call[1]), calls=3))


def spell_us(call, calls=CALLS):
    began = time.thread_time()
    for _ in range(calls):
        call()
    return (time.thread_time() - began) / calls * 1e6


def compare(title, ours, stock, arguments):
    import numba

    answer = stock(*arguments)
    overload = stock.get_overload(tuple(map(numba.typeof, arguments)))
    ways = {
        "ours": ours.bind(*arguments),
        "numba's overload": partial(overload, *arguments),
        "numba's dispatcher": partial(stock, *arguments),
    }
    assert abs(ways["ours"]() - answer) <= 1e-6 * abs(answer)
    spells = [[spell_us(call) for call in ways.values()] for _ in range(SPELLS)]
    print(title)
    for n, name in enumerate(ways):
        ratio = median(spell[n] / spell[0] for spell in spells)
        print(f"  {name:20} {median(spell[n] for spell in spells):8.1f} µs  x{ratio:.2f}")


def compare_starts(kernel, arguments):
    def start(way):
        with subprocess.Popen([sys.executable, "-c", START, way], stdin=subprocess.PIPE) as process:
            process.stdin.write(pickle.dumps((*kernel.name.rsplit(".", 1), arguments)))
            process.stdin.close()
            _, status, used = os.wait4(process.pid, 0)
        assert status == 0
        return used.ru_utime + used.ru_stime

    start("numba")  # It compiles afresh if pickling has changed the type of an array.
    seconds = [(start("ours"), start("numba")) for _ in range(STARTS)]
    ours, stock = (median(each) for each in zip(*seconds, strict=True))
    print(f"from the start of a worker to a first call: ours {ours:.2f} s of CPU, numba {stock:.2f} s")


def main():
    from busbridge import read_problem
    from tests.support.outage_files import generated_outage

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    problems = {path.stem: read_problem(path) for path in parser.parse_args().files}
    calls = {
        name: longest_call(problem)
        for name, problem in (problems or {"generated": generated_outage(3, 8, 40, 40)}).items()
    }
    kernel, arguments = next(iter(calls.values()))
    # numba's cache does not see edits to the functions that a kernel calls.
    os.environ["NUMBA_CACHE_DIR"] = str(Path(tempfile.gettempdir(), f"numba-{kernel.key}"))
    stock = by_numba(kernel.interpreted)
    for name, (_, own) in calls.items():
        compare(f"one scenario of {name}", kernel, stock, own)
    compare_starts(kernel, arguments)
    whole = NamedTuple("Whole", [(f"part{n}", kind) for n, kind in enumerate(kinds_of(kernel.interpreted))])
    nothing.__annotations__["arguments"] = whole
    compare("a call that does nothing", compiled_now(nothing), by_numba(nothing), (whole(*arguments),))


def compiled_now(function):
    from busbridge.solver.native import compiler, objects

    kernel = Kernel(function)
    objects.IN_MEMORY[kernel.key] = compiler.compiled(function)[objects.processors()[0]]
    return kernel


if __name__ == "__main__":
    main()
