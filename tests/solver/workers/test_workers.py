"""Back ends that hang, crash or print, and workers whose parent dies."""

import contextlib
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

from busbridge.solver.anytime import solve
from busbridge.solver.programmes import backends
from busbridge.solver.workers import processes as pool
from tests.support.problems import generated_problem
from tests.support.service import until
from tests.support.shared import ROOT

PROBLEM = generated_problem(4, stations=8, lines=40, packets=70)
PATIENCE_S = 120


@pytest.fixture
def faulty_back_end(monkeypatch):
    """Has new workers run a statement before each call into OR-Tools, from the given call on. Lists them."""
    started = []

    class Recorded(pool.Worker):
        def __init__(self):
            super().__init__()
            started.append(self.process)

    def install(statement, from_call):
        script = f"""
            import itertools, os, time
            from busbridge.solver.programmes import backends
            from busbridge.solver.workers import worker
            calls, real = itertools.count(), backends._solve
            def faulty(*arguments):
                if next(calls) >= {from_call}:
                    {statement}
                return real(*arguments)
            backends._solve = faulty
            worker.main()
        """
        monkeypatch.setattr(pool, "COMMAND", (sys.executable, "-c", textwrap.dedent(script)))
        return started

    pool.POOL.close()
    monkeypatch.setattr(pool, "Worker", Recorded)
    yield install
    pool.POOL.close()


@pytest.mark.slow
def test_a_back_end_that_hangs_is_killed_at_the_deadline(faulty_back_end, tmp_path):
    """A worker that was still loading at the deadline has not hung, so a slow machine gets a longer try."""
    hang = f"open(os.path.join({str(tmp_path)!r}, str(os.getpid())), 'w').close(); time.sleep(3600)"
    processes = faulty_back_end(hang, from_call=0)
    for budget_s in (1, 2, 4, 8, 16, 32):
        assert solve(PROBLEM, budget_s=budget_s).best.lines
        if hung := [each for each in processes if (tmp_path / str(each.pid)).exists()]:
            break
    assert {process.wait(PATIENCE_S) for process in hung} == {-signal.SIGKILL}


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["os.kill(os.getpid(), 9)", "raise backends.BackEndError('broken')"])
def test_a_back_end_that_crashes_leaves_the_best_plan_so_far(faulty_back_end, fault):
    faulty_back_end(fault, from_call=30)
    result = solve(PROBLEM, budget_s=3600, prove=False)
    assert result.best.cost.total < result.standard.cost.total
    assert "back end failed" in result.notes[0]


@pytest.mark.slow
def test_a_back_end_that_prints_disturbs_nothing(faulty_back_end, capfd):
    faulty_back_end("os.write(1, b'chatter'); os.write(2, b'chatter')", from_call=0)
    result = solve(PROBLEM, work_limit=40)
    assert result.notes == ()
    assert result.best.cost.total < result.standard.cost.total
    assert capfd.readouterr() == ("", "")


def test_with_no_processes_to_be_had_the_all_stops_plan_stands(monkeypatch):
    pool.POOL.close()
    monkeypatch.setattr(pool, "COMMAND", ("/no/such/python",))
    result = solve(PROBLEM, budget_s=3600)
    assert result.best.lines
    assert "could not be started" in result.notes[0]


@pytest.mark.slow
def test_a_back_end_that_fails_in_the_callers_process_is_reported(monkeypatch):
    def broken(*_):
        raise backends.BackEndError("broken")

    monkeypatch.setattr(backends, "_solve", broken)
    result = solve(PROBLEM, work_limit=40)
    assert result.best.lines
    assert "all-stops plan may not be the best" in result.notes[0]


@pytest.mark.slow
def test_a_callback_that_raises_leaves_the_workers_fit_for_the_next_solve():
    with pytest.raises(ZeroDivisionError):
        solve(PROBLEM, budget_s=3600, on_improvement=lambda _: 1 / 0)
    assert solve(PROBLEM, work_limit=40).notes == ()


def script(tmp_path, body):
    path = tmp_path / "script.py"
    path.write_text(
        "from busbridge.solver.anytime import solve\n"
        "from tests.support.problems import generated_problem\n" + textwrap.dedent(body)
    )
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, path], stdout=subprocess.PIPE, text=True, env=environment)


@pytest.mark.slow
def test_a_first_budget_starts_once_the_workers_are_ready_and_the_caller_needs_no_numba(tmp_path):
    """Nor does the script need a main guard."""
    body = """
        import sys
        from busbridge.solver import anytime
        from busbridge.solver.workers.processes import POOL
        encode = anytime.encode  # The first thing that is done within the budget.
        anytime.encode = lambda problem: print([it.starting for it in POOL._idle]) or encode(problem)
        print(solve(generated_problem(1, 4, 6, 20), budget_s=3600).status, "numba" in sys.modules)
    """
    with script(tmp_path, body) as user:
        assert user.communicate(timeout=PATIENCE_S)[0] == "[False, False]\noptimal False\n"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_deep_in_a_back_end_die_with_a_parent_that_is_killed(tmp_path):
    body = """
        import sys
        from busbridge.solver.workers import processes as pool
        pool.COMMAND = (sys.executable, "-c", '''
        import os
        from busbridge.solver.programmes import backends
        from busbridge.solver.search import milp
        from busbridge.solver.workers import tasks
        from busbridge.solver.workers import worker
        def endless(task):
            programme = milp.Milp(task._instance, task._instance.options()).programme
            yield float(os.getpid())
            backends.solve_milp(programme, None, 3600, 1e9, 0)
        tasks.SolverTask.search_briefly = endless
        worker.main()
        ''')
        from busbridge.solver.progress import Progress
        Progress.note = lambda _, found: [print(int(it), flush=True) for it in found if type(it) is float]
        solve(generated_problem(4, 10, 40, 70), budget_s=3600, prove=False)
    """
    with script(tmp_path, body) as parent:
        try:
            worker = int(parent.stdout.readline())
            time.sleep(1)
            assert is_running(worker)
        finally:
            parent.kill()
    until(lambda: not is_running(worker))


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    return False
