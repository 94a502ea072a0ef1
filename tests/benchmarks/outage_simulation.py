"""Our orders in the simulator, against the plain shuttle and the orders of the last release.

    python -m tests.benchmarks.outage_simulation [CASE ...] [--plans FOLDER] [--release FOLDER]

Each outage is given the fields of in-practice/best-known.json. The release knows nothing of them: its orders
are grouped into as few instructions as they can be, and may take more than the limit.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

import busbridge
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.orders import read_timed_orders
from busbridge.simulation.outage.replication import best_shuttle, replicate
from busbridge.simulation.outage.study import DOOR_S
from busbridge.simulation.study import gain
from busbridge.simulation.summary import interval
from tests.support.command import run_json
from tests.support.shared import SHARED

OUTAGES = SHARED / "outages"
RELEASE = "121b40c"
WAIT_SHARE, WAIT_MIN = 0.2, 1
"""The forecast's mean wait should be within either of these of the simulated one."""


def release_environment(checkout, scratch, any_outage):
    """One in which the command is the release's, with its kernels compiled before any budget begins."""
    if checkout is None:
        archive = subprocess.check_output(
            ["git", "archive", RELEASE, "service"], cwd=Path(__file__).parents[2]
        )
        subprocess.run(["tar", "-x", "-C", checkout := scratch], input=archive, check=True)
    environment = os.environ | {"PYTHONPATH": str(Path(checkout, "service").resolve())}
    run_json("solve", any_outage, "--work-limit", 20, env=environment)
    return environment


def prepare(options, fields, scratch):
    """Writes each outage with the fields, and solves those whose plans are not in the folder yet."""
    released = None
    for case in options.cases:
        outage = json.loads((plain := OUTAGES / f"{case}.json").read_text(encoding="utf-8"))
        outage["outage"] |= fields
        (in_practice := scratch / f"{case}.outage.json").write_text(json.dumps(outage))
        if not (path := options.plans / f"{case}.json").exists():
            path.write_text(json.dumps(run_json("solve", in_practice, "--budget", options.budget)))
        if not (path := options.plans / f"{case}.{RELEASE}.json").exists():
            released = released or release_environment(options.release, scratch, plain)
            path.write_text(json.dumps(run_json("solve", plain, "--budget", options.budget, env=released)))


def compare(conditions, plans, scratch, case):
    """Gives the case's row of the table, and the mean saving on each rival."""
    problem = busbridge.read_problem(scratch / f"{case}.outage.json")
    outage = problem.outage
    plan, released = (
        read_timed_orders(plans / f"{n}.json", problem, outage) for n in (case, f"{case}.{RELEASE}")
    )
    duties = {
        "ours": plan.duties(problem, outage),
        RELEASE: released.duties(problem, outage),
        "shuttle": best_shuttle(problem, outage, conditions),
        "no buses": (),
    }
    runs = {
        name: [replicate(problem, outage, each, conditions, n) for n in range(conditions.replications)]
        for name, each in duties.items()
    }
    ours = runs.pop("ours")
    gains = {name: gain(ours, theirs) for name, theirs in runs.items()}
    cost, wait = interval([r.expected.cost for r in ours]), interval([r.expected.mean_wait_min for r in ours])
    missed = ["shuttle"] * (gains["shuttle"].low <= 0)
    cost_error = forecast_wait = ""
    if forecast := plan.forecast:
        cost_error = f"{forecast.expected_cost / cost.simulated - 1:+.1%}"
        forecast_wait = f"{forecast.mean_wait_min:.1f}"
        allowed_min = max(WAIT_SHARE * wait.simulated, WAIT_MIN)
        missed += ["wait"] * (abs(forecast.mean_wait_min - wait.simulated) > allowed_min)
    said = [len({duty.instruction for duty in duties[name]}) for name in ("ours", RELEASE)]
    row = {
        "Case": case,
        f"Instructions ({RELEASE}'s)": f"{said[0]} ({said[1]})",
        "Cost, simulated": amount(cost, 0),
        "Forecast's error": cost_error,
        **{f"Saving on {rival}": share(figure) for rival, figure in gains.items()},
        "Wait, simulated": amount(wait, 1),
        "Wait, forecast": forecast_wait,
        "Targets": f"missed: {', '.join(missed)}" if missed else "met",
    }
    return row, gains[RELEASE].simulated


def share(figure):
    return f"{figure.simulated:.1%} ±{100 * (figure.high - figure.simulated):.1f}"


def amount(figure, digits):
    return f"{figure.simulated:,.{digits}f} ±{figure.high - figure.simulated:,.{digits}f}"


def main():
    if not OUTAGES.is_dir():
        sys.exit("needs ../shared, which is not part of the repository")
    known = json.loads((OUTAGES / "in-practice/best-known.json").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", default=list(known["costs"]))
    parser.add_argument(
        "--plans",
        type=Path,
        help=f"holds CASE.json and CASE.{RELEASE}.json; those missing are solved and added",
    )
    parser.add_argument(
        "--release", type=Path, help=f"a checkout of {RELEASE}; by default it is taken from git"
    )
    parser.add_argument("--budget", type=float, default=10)
    parser.add_argument("--replications", type=int, default=10)
    parser.add_argument("--boarding-s", type=float, default=DOOR_S)
    options = parser.parse_args()
    conditions = Conditions(replications=options.replications, boarding_s=options.boarding_s, first_bus=True)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        options.plans = options.plans or scratch
        options.plans.mkdir(parents=True, exist_ok=True)
        prepare(options, known["outage"], scratch)  # First, so that solves have both cores.
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            results = list(pool.map(partial(compare, conditions, options.plans, scratch), options.cases))
    table, savings = zip(*results, strict=True)
    print("|", " | ".join(table[0]), "|\n|" + " --- |" * len(table[0]))
    for row in table:
        print("|", " | ".join(row.values()), "|")
    saving = fmean(savings)
    print(f"\nThe mean saving on {RELEASE} is {saving:.1%}: {'met' if saving > 0 else 'missed'}.")


if __name__ == "__main__":
    main()
