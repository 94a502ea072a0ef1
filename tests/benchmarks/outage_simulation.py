"""The orders against the released ones and the all-stops shuttle, and the forecast against the simulation.

python -m tests.benchmarks.outage_simulation [CASE ...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import busbridge
from busbridge.simulation.outage.orders import TimedOrders
from busbridge.simulation.outage.replication import best_shuttle, replicate
from busbridge.simulation.outage.study import DOOR_S, gain
from busbridge.simulation.scenario import Conditions
from busbridge.simulation.study import interval
from tests.benchmarks.released_orders import released_orders
from tests.support.shared import SHARED

OUTAGES = SHARED / "outages"
WAIT_SHARE, WAIT_MIN = 0.2, 1
RELEASED_WITHIN = 0.05


def scored(case, plan):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(json.dumps(plan))
        command = [sys.executable, SHARED / "tools/score_orders.py", OUTAGES / f"{case}.json", path]
        verdict = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
    assert verdict["cost"] is not None, verdict
    return verdict["cost"]


def planned(case, options):
    problem = busbridge.read_problem(OUTAGES / f"{case}.json")
    plan = busbridge.solve(problem, budget_s=options.budget)
    if plan.forecast is None:
        sys.exit(f"{case}: the plan has no forecast")
    return (
        case,
        problem,
        plan.model_dump(mode="json"),
        released_orders(problem, budget_s=options.design_budget),
    )


def share(figure):
    return f"{figure.simulated:.1%} ±{100 * (figure.high - figure.simulated):.1f}"


def amount(values, digits):
    figure = interval(values)
    return f"{figure.simulated:,.{digits}f} ±{figure.high - figure.simulated:,.{digits}f}"


def rows(conditions, known, planning):
    case, problem, plan, released = planning
    outage, forecast = problem.outage, plan["forecast"]

    def play(duties):
        return [replicate(problem, outage, duties, conditions, n) for n in range(conditions.replications)]

    ours, old = (play(TimedOrders.model_validate(p).duties(problem, outage)) for p in (plan, released))
    gains = {
        "released": gain(ours, old),
        "shuttle": gain(ours, play(best_shuttle(problem, outage, conditions))),
        "no buses": gain(ours, play(())),
    }
    waits = [run.expected.mean_wait_min for run in ours]
    wait_min, cost = interval(waits).simulated, interval([run.expected.cost for run in ours]).simulated
    missed = [rival for rival in ("released", "shuttle") if gains[rival].low <= 0]
    missed += ["wait"] * (abs(forecast["mean_wait_min"] - wait_min) > max(WAIT_SHARE * wait_min, WAIT_MIN))
    restated = scored(case, released) / known[case]["released"] - 1
    return {
        "Case": case,
        "Cost, simulated": amount([run.expected.cost for run in ours], 0),
        "Forecast's error": f"{forecast['expected_cost'] / cost - 1:+.1%}",
        **{f"Saving on {rival}": share(figure) for rival, figure in gains.items()},
        "Wait, simulated": amount(waits, 1),
        "Wait, forecast": f"{forecast['mean_wait_min']:.1f}",
        "Targets": f"missed: {', '.join(missed)}" if missed else "met",
    }, restated


def main():
    if not OUTAGES.is_dir():
        sys.exit("needs ../shared, which is not part of the repository")
    known = json.loads((OUTAGES / "best-known.json").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(known))
    parser.add_argument("--budget", type=float, default=10)
    parser.add_argument("--design-budget", type=float, default=4, help="for the released orders' lines")
    parser.add_argument("--replications", type=int, default=10)
    parser.add_argument("--boarding-s", type=float, default=DOOR_S)
    options = parser.parse_args()
    conditions = Conditions(replications=options.replications, boarding_s=options.boarding_s, first_bus=True)
    plannings = [planned(case, options) for case in options.cases]  # First, so that solves have both cores.
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        table, restated = zip(*pool.map(partial(rows, conditions, known), plannings), strict=True)
    print("|", " | ".join(table[0]), "|\n|" + " --- |" * len(table[0]))
    for row in table:
        print("|", " | ".join(row.values()), "|")
    print("\nThe released orders as restated, by the scorer, against the reference cost of the real ones:")
    for case, error in zip(options.cases, restated, strict=True):
        print(f"  {case}: {error:+.1%}{'' if abs(error) <= RELEASED_WITHIN else ' (not a close likeness)'}")


if __name__ == "__main__":
    main()
