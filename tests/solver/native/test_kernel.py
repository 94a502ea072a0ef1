import gc
import math
import os
import subprocess
import sys
from importlib.metadata import packages_distributions

import numpy as np
import pytest

from busbridge.errors import CompileError
from busbridge.solver.native import compiler_process, objects
from busbridge.solver.native.compiler import kernels
from busbridge.solver.native.kernel import Kernel, prepare
from busbridge.solver.native.signature import digest_of, packed
from tests.support import kernels as sample
from tests.support.kernels import Table, total
from tests.support.service import DEADLINE_S

RIGHT = pytest.approx((math.e + math.e**3) / 2)


def table():
    return Table(np.array([[0.0, 1], [0, 2], [0, 3]]), np.array([0, 2]), 0.5)


@pytest.fixture(scope="module")
def codes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_DISABLE_JIT", "1")
        return compiler_process.compile_in_a_process(total.name, total.key, lambda: False)


@pytest.fixture
def uncompiled(tmp_path, monkeypatch):
    monkeypatch.setattr(objects, "PACKAGED", tmp_path / "package")
    monkeypatch.setattr(objects, "IN_MEMORY", {})
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return Kernel(total.interpreted)


@pytest.fixture
def compiled_already(codes, monkeypatch):
    monkeypatch.setattr("busbridge.solver.native.kernel.compile_in_a_process", lambda *_: codes)


def test_every_kernel_of_the_package_loads_at_once():
    assert [each.name for each in kernels() if not each.compiled] == []


def test_the_kernels_import_only_what_the_build_installs():
    script = "import sys; had = {*sys.modules}; from busbridge.solver.native.compiler import kernels;"
    script += "[*kernels()]; print(*(sys.modules.keys() - had))"
    imported = {
        name.partition(".")[0]
        for name in subprocess.check_output([sys.executable, "-c", script], text=True).split()
    }
    assert imported & packages_distributions().keys() <= {"busbridge", "llvmlite", "numpy", "platformdirs"}


def test_the_code_for_each_kind_of_processor_gives_the_answer(codes):
    assert "generic" in codes
    for code in codes.values():
        words = packed(total.interpreted, (changed := table(), 1))
        assert objects.load(code)(words.ctypes.data) == RIGHT
        assert changed.cells[:, 1].tolist() == [0, 2, 0]


def test_a_first_call_compiles_aloud_and_the_package_keeps_the_code(
    uncompiled, compiled_already, capsys, monkeypatch, tmp_path
):
    assert not uncompiled.compiled
    call = uncompiled.bind(table(), 1)
    gc.collect()
    assert call() == RIGHT
    said = capsys.readouterr()
    assert "part 1 of 1" in said.err and not said.out
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another user's"))
    objects.IN_MEMORY.clear()
    assert Kernel(total.interpreted).compiled


def test_with_nowhere_to_keep_the_code_it_runs_and_says_so(uncompiled, compiled_already, tmp_path):
    for blocked in ("package", "cache"):
        (tmp_path / blocked).touch()
    prepare([uncompiled], (said := []).append)
    assert uncompiled(table(), 1) == RIGHT
    assert "every start will do so" in said[-1]


def test_a_damaged_file_is_not_loaded(uncompiled, codes):
    objects.save(total.key, codes, objects.PACKAGED)
    assert objects.stored(total.key) == codes
    for path in objects.PACKAGED.iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    assert not uncompiled.compiled


def test_a_failure_gives_its_cause():
    with pytest.raises(CompileError, match="its source has changed") as caught:
        compiler_process.compile_in_a_process(total.name, "an older key", lambda: False)
    assert "Traceback" in caught.value.output


def test_a_compiler_that_is_killed_or_cannot_start_is_a_failure(uncompiled, monkeypatch):
    for command, cause in (([sys.executable, "-c", "exit(137)"], "status 137"), (["/"], "could be started")):
        monkeypatch.setattr(compiler_process, "COMMAND", command)
        with pytest.raises(CompileError, match=cause):
            uncompiled(table(), 1)


def test_a_compiler_that_is_stopped_leaves_no_process(uncompiled, monkeypatch, tmp_path):
    noted = tmp_path / "pid"
    script = f"import os; os.symlink(str(os.getpid()), {str(noted)!r}); input()"
    monkeypatch.setattr(compiler_process, "COMMAND", [sys.executable, "-c", script])
    prepare([uncompiled], stopped=noted.is_symlink)
    with pytest.raises(ProcessLookupError):
        os.kill(int(str(noted.readlink())), 0)
    assert not uncompiled.compiled


def test_a_compiler_whose_parent_has_gone_gives_up():
    command = [*compiler_process.COMMAND, total.name, total.key]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, input=b"", capture_output=True, env=environment, timeout=DEADLINE_S)
    assert (done.returncode, done.stdout, done.stderr) == (1, b"", b"")


def test_the_key_changes_with_a_function_that_is_called_in_another_file(monkeypatch):
    before = digest_of(total.interpreted)
    monkeypatch.setattr(sample, "weighed", table)
    assert digest_of(total.interpreted) != before


@pytest.mark.parametrize("cells", [np.zeros((3, 2), int), np.zeros(6), np.zeros((2, 3)).T])
def test_an_array_that_the_code_would_misread_is_refused(cells):
    with pytest.raises(TypeError):
        total(table()._replace(cells=cells), 1)
