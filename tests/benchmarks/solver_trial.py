"""One method on one problem, in a new process, so that each starts cold and its memory is its own."""

import contextlib
import pickle
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from busbridge.solver.anytime import solve
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.pricing import price
from busbridge.solver.programmes.backends import BackEndError, solve_milp
from busbridge.solver.search.milp import Milp
from tests.benchmarks.solver_paper import PaperMilp

SOLVER, ALL_STOPS, COLD, PAPER = "this solver", "all-stops", "our MILP, cold", "paper's MILP"
QUICK_S = 0.2
OVERRUN_S = 5
"""A method that takes this much longer than its budget is stopped, and has no plan."""


@dataclass
class Trial:
    lines: tuple | None = None
    """None if there is no plan."""
    seconds: float = 0
    bound: float | None = None
    optimal: bool = False
    own_cost: float | None = None
    trace: list = field(default_factory=list)
    """Seconds and cost of each better plan."""
    memory_mb: float = 0
    cost: float | None = None
    """By the scorer."""
    standard_cost: float | None = None
    quick: tuple | None = None
    """Seconds and cost of a punctual solve in `QUICK_S`, made afterwards with the workers running."""


def run_trial(method, problem, budget_s, seed):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trial.pickle")
        path.write_bytes(pickle.dumps((method, problem, budget_s, seed)))
        peaks, limit = {}, time.monotonic() + budget_s + OVERRUN_S
        command = f"from {__name__} import serve; serve({str(path)!r})"
        with subprocess.Popen([sys.executable, "-c", command], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and time.monotonic() < limit:
                peaks |= _peak_mb(process.pid)
                time.sleep(0.05)
            if process.returncode:
                raise RuntimeError(f"{method} failed on {problem.name}")
            trial = (
                Trial(seconds=budget_s + OVERRUN_S)
                if process.returncode is None
                else pickle.loads(path.read_bytes())
            )
            process.kill()
    trial.memory_mb = sum(peaks.values())
    return trial


def serve(path):
    method, problem, budget_s, seed = pickle.loads(Path(path).read_bytes())
    trial = _milp(method, problem, budget_s) if method in (COLD, PAPER) else _solver(problem, budget_s, seed)
    Path(path).write_bytes(pickle.dumps(trial))


def _solver(problem, budget_s, seed):
    trace, began = [], time.monotonic()
    result = solve(
        problem,
        budget_s=budget_s,
        seed=seed,
        on_improvement=lambda better: trace.append((better.seconds, better.best.cost.total)),
    )
    seconds, best = time.monotonic() - began, result.best
    trial = Trial(best.lines, seconds, result.lower_bound, result.status == "optimal", best.cost.total, trace)
    trial.standard_cost = result.standard.cost.total
    began = time.monotonic()
    quick = solve(problem, budget_s=QUICK_S, seed=seed, prove=False, punctual=True)
    trial.quick = time.monotonic() - began, quick.best.cost.total
    return trial


def _milp(method, problem, budget_s):
    """HiGHS reports nothing until it ends, so the trace has one point."""
    began, instance = time.monotonic(), encode(problem)
    milp = Milp(instance, instance.options()) if method == COLD else PaperMilp(problem, instance)
    try:
        outcome = solve_milp(milp.programme, None, budget_s - (time.monotonic() - began), np.inf, gap=1e-4)
    except BackEndError:
        return Trial(seconds=time.monotonic() - began)
    seconds = time.monotonic() - began
    if outcome.values is None:
        return Trial(seconds=seconds)
    lines, runs = milp.choice(outcome.values)
    plan = price(
        problem, {problem.lines[line].id: int(count) for line, count in zip(lines, runs, strict=True)}
    )
    # The paper's form rounds the loads, so its bound is not one for the model.
    bound = max(outcome.bound, 0) * instance.minute_cost if method == COLD else None
    return Trial(plan.lines, seconds, bound, trace=[(seconds, plan.cost.total)])


def _peak_mb(pid):
    """Peak resident memory of a process and of each of its children, by id. Empty without Linux's /proc."""
    peaks = {}
    with contextlib.suppress(OSError, IndexError):
        peaks[pid] = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            peaks |= _peak_mb(int(child))
    return peaks
