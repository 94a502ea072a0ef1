import math
import threading

import numpy as np
import pytest

from busbridge.solver.native import objects
from busbridge.solver.native.compiler import kernels
from busbridge.solver.native.kernel import Kernel
from tests.support.kernels import Table, total
from tests.support.service import DEADLINE_S, until


def table():
    return Table(np.array([[0.0, 1], [0, 2], [0, 3]]), np.array([0, 2]), 0.5)


def test_every_kernel_of_the_package_loads_at_once():
    assert [each.name for each in kernels() if not each.compiled] == []


@pytest.mark.slow
def test_with_no_code_and_nowhere_to_keep_it_the_answer_comes_at_once_and_later_compiled(
    tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "cannot-be-made"))
    fresh, right = Kernel(total.interpreted), pytest.approx((math.e + math.e**3) / 2)
    may_compile, compile_ = threading.Event(), fresh._compile
    monkeypatch.setattr(fresh, "_compile", lambda: may_compile.wait(DEADLINE_S) and compile_())
    assert fresh(table(), 1) == right
    assert not fresh.compiled
    may_compile.set()
    until(lambda: fresh.compiled)
    assert fresh(changed := table(), 1) == right
    assert changed.cells[:, 1].tolist() == [0, 2, 0]


def test_a_damaged_file_is_not_loaded():
    objects.save(b"code", path := objects.cache_folder() / "test.o")
    assert objects.find("test.o") == b"code"
    path.write_bytes(path.read_bytes()[:-1])
    assert objects.find("test.o") is None


@pytest.mark.parametrize("cells", [np.zeros((3, 2), int), np.zeros(6), np.zeros((2, 3)).T])
def test_an_array_that_the_code_would_misread_is_refused(cells):
    with pytest.raises(TypeError):
        total(table()._replace(cells=cells), 1)
