"""Compiling, keeping and loading kernels, shown on a small one."""

import gc
import math
import os
import shutil
import subprocess
import sys
import threading
from importlib.metadata import packages_distributions
from typing import NamedTuple

import numpy as np
import pytest

from busbridge.errors import CompileError
from busbridge.solver.native import cache
from busbridge.solver.native.arrays import Floats2, Ints1
from busbridge.solver.native.compiler import kernels
from busbridge.solver.native.digest import digest_of
from busbridge.solver.native.kernel import Kernel, compile_missing, prepare
from tests.support import kernels as sample
from tests.support.kernels import Table, total, wait_for
from tests.support.service import DEADLINE_S, until
from tests.support.shared import ROOT

RIGHT = pytest.approx((math.e + math.e**3) / 2)
CALL = """
import pathlib, sys, numpy
from busbridge.solver.native import cache, jit
from tests.support.kernels import Table, total
ensure = jit.FolderLocator.ensure_cache_path
jit.FolderLocator.ensure_cache_path = lambda locator: print("saved") or ensure(locator)
cache.PACKAGED = pathlib.Path(sys.argv[1])
print(total(Table(numpy.zeros((1, 1)), numpy.array([0]), 0.5), 0))
"""


def table():
    return Table(np.array([[0.0, 1], [0, 2], [0, 3]]), np.array([0, 2]), 0.5)


@pytest.fixture
def uncompiled(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "PACKAGED", tmp_path / "package")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return Kernel(total.interpreted)


def another_process(before="", **variables):
    """It calls the kernel, and prints "saved" if numba writes new code."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    command = [sys.executable, "-c", before + CALL, cache.PACKAGED]
    return subprocess.Popen(
        command, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )


def compiles(process):
    """Whether numba itself had to compile."""
    out, err = process.communicate(timeout=DEADLINE_S)
    assert out.endswith("0.5\n"), err
    return "saved" in out


def test_every_kernel_of_the_package_has_code():
    assert {each.name.rpartition(".")[2] for each in kernels() if each.compiled} >= {"take_steps", "decode"}
    assert [each.name for each in kernels() if not each.compiled] == []


def imported_by(statements):
    script = f"import sys; had = {{*sys.modules}}; {statements}; print(*(sys.modules.keys() - had))"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    return {name.partition(".")[0] for name in names} & packages_distributions().keys()


@pytest.mark.slow
def test_the_kernels_import_only_what_the_build_installs():
    script = "from busbridge.solver.native.compiler import kernels; [each.compiled for each in kernels()]"
    assert imported_by(script) <= {"busbridge", "llvmlite", "numpy", "platformdirs"}


@pytest.mark.slow
def test_no_command_imports_numba_before_it_runs_a_kernel():
    assert not imported_by("from busbridge.cli.app import build; build()") & {"numba", "llvmlite"}


@pytest.mark.slow
def test_a_first_call_compiles_aloud_and_the_package_keeps_the_code(
    uncompiled, capsys, monkeypatch, tmp_path
):
    assert not uncompiled.compiled
    call = uncompiled.bind(table(), 1)
    gc.collect()
    assert call() == RIGHT
    said = capsys.readouterr()
    assert "part 1 of 1" in said.err and not said.out
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another user's"))
    assert Kernel(total.interpreted)(changed := table(), 1) == RIGHT
    assert changed.cells[:, 1].tolist() == [0, 2, 0]
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_a_kernel_calls_another_and_takes_records(uncompiled, monkeypatch, capsys):
    def afresh():
        monkeypatch.setattr(sample, "total", Kernel(total.interpreted))
        return Kernel(sample.totals.interpreted)

    prepare([uncompiled])
    for compilings in (2, 0):
        asked = np.array([(1, 0)], sample.ASKED)
        assert afresh()(table(), sample.Questions(asked, doubled=True)) == 1
        assert asked["total"][0] / 2 == RIGHT
        assert capsys.readouterr().err.count("part 1 of 1") == compilings
    monkeypatch.setattr(sample, "weighed", helper("): return 1.0"))
    assert not afresh().compiled
    assert afresh()(table(), sample.Questions(asked, doubled=False)) == 2


@pytest.mark.slow
def test_code_is_loaded_from_another_path_without_a_write(uncompiled, monkeypatch, tmp_path):
    prepare([uncompiled])
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setattr(cache, "PACKAGED", cache.PACKAGED.rename(tmp_path / "installed"))
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    assert not compiles(another_process())
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


@pytest.mark.slow
def test_of_processes_that_start_together_one_compiles(uncompiled):
    processes = [another_process(NUMBA_DISABLE_JIT="1") for _ in range(3)]
    assert sorted(map(compiles, processes)) == [False, False, True]
    assert uncompiled.compiled


@pytest.mark.slow
def test_a_program_that_uses_numba_itself_keeps_its_settings_and_compiles_once(uncompiled):
    prepare([uncompiled])
    own = "import atexit, numba; numba.njit(lambda: 1)()\n"
    own += "atexit.register(lambda: numba.config.CACHE_LOCATOR_CLASSES and print('changed'))"
    assert [compiles(another_process(own)) for _ in range(2)] == [True, False]
    assert Kernel(total.interpreted).compiled


@pytest.mark.slow
def test_with_nowhere_to_keep_the_code_it_runs_and_says_so(uncompiled, tmp_path):
    for blocked in ("package", "cache"):
        (tmp_path / blocked).touch()
    prepare([uncompiled], (said := []).append)
    assert uncompiled(table(), 1) == RIGHT
    assert "every start will do so" in said[-1]


@pytest.mark.slow
def test_a_damaged_file_is_not_loaded_but_replaced(uncompiled, tmp_path):
    compile_missing([uncompiled])
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:-1])
    assert not Kernel(total.interpreted).compiled
    assert Kernel(total.interpreted)(table(), 1) == RIGHT
    assert Kernel(total.interpreted).compiled


@pytest.mark.slow
def test_a_failure_gives_its_cause_and_keeps_nothing(uncompiled):
    def allocating(count: int) -> float:
        return np.zeros(count).sum()

    with pytest.raises(CompileError, match="allocating") as caught:
        Kernel(allocating)(3)
    assert "np.zeros(count)" in caught.value.output and "\n" not in caught.value.cause
    assert not Kernel(allocating).compiled


@pytest.mark.slow
def test_one_that_is_stopped_gives_up_waiting_for_another_to_compile(uncompiled):
    asked = iter([False, False])
    with cache.drafting(uncompiled.key, lambda: False):
        prepare([uncompiled], stopped=lambda: next(asked, True))
    assert not uncompiled.compiled


@pytest.mark.slow
def test_a_kernel_lets_other_threads_run(uncompiled):
    flags = np.zeros(2, np.int64)
    thread = threading.Thread(target=Kernel(wait_for.interpreted).bind(flags, flags), daemon=True)
    thread.start()
    until(lambda: flags[1])
    assert thread.is_alive()
    flags[0] = 1
    thread.join(DEADLINE_S)
    assert not thread.is_alive()


def helper(body, **names):
    """As if it were in another file."""
    exec(f"def weighed(table, row, column{body}", names)
    return names["weighed"]


@pytest.mark.parametrize(
    "one, other",
    [
        (helper("): return 1.0"), helper("): return 2.0")),
        (helper("): return row + column"), helper("): return row - column")),
        (helper("): return table.rows"), helper("): return table.cells")),
        (helper(", by=1): return by"), helper(", by=2): return by")),
        (helper("): return A", A=1), helper("): return A", A=1.0)),
        (helper("): return A[0]", A=(1, 2)), helper("): return A[0]", A=(1, 3))),
        (
            helper("): return A[0]", A=np.zeros(2000)),
            helper("): return A[0]", A=1.0 * (np.arange(2000) == 1000)),
        ),
        (helper("): return (lambda: A)()", A=1), helper("): return (lambda: A)()", A=2)),
        (helper("): return f(1)", f=math.exp), helper("): return f(1)", f=math.log)),
        (
            helper("): return f()", f=helper("): return A", A=1)),
            helper("): return f()", f=helper("): return A", A=2)),
        ),
    ],
)
def test_the_digest_changes_with_what_a_kernel_takes_from_other_files(one, other, monkeypatch):
    monkeypatch.setattr(sample, "weighed", one)
    before = digest_of(total.interpreted)
    monkeypatch.setattr(sample, "weighed", other)
    assert digest_of(total.interpreted) != before


def test_the_digest_changes_with_the_order_of_a_tuples_fields():
    def digest(*fields):
        def first(pair: NamedTuple("Pair", fields)) -> float:
            return pair.rows[0]

        return digest_of(first)

    rows, other = ("rows", Ints1), ("other", Ints1)
    assert digest(rows, other) == digest(rows, other) != digest(other, rows)
    assert digest(rows, other) != digest(rows, ("other", Floats2))


def test_the_digest_ignores_docstrings_and_line_numbers(monkeypatch):
    monkeypatch.setattr(sample, "weighed", helper("):\n 'One.'\n return 1.0"))
    before = digest_of(total.interpreted)
    monkeypatch.setattr(sample, "weighed", helper("):\n 'Another.'\n\n return 1.0"))
    assert digest_of(total.interpreted) == before


def test_a_constant_that_the_digest_could_not_follow_is_refused(monkeypatch):
    monkeypatch.setattr(sample, "weighed", helper("): return settings.LIMIT", settings=sample))
    with pytest.raises(TypeError, match="import the constants"):
        digest_of(total.interpreted)


@pytest.mark.parametrize(
    "cells", [np.zeros((3, 2), int), np.zeros(6), np.zeros((2, 3)).T, np.zeros((3, 2), ">f8")]
)
def test_an_array_that_the_code_would_misread_is_refused(cells):
    with pytest.raises(TypeError):
        total(table()._replace(cells=cells), 1)
