"""Orders for each outage, beside the references, priced by the independent scorer.

    python -m tests.benchmarks.outages [NAME ...] [--budgets 1 10] [--seeds N] [--drawn SEED]

Each trial is `busbridge solve` in a new process. With no ../shared it runs generated outages, which have no
references, and takes the forecast's word for their cost. `--drawn` takes twelve random stretches of real
timetables instead, which have no references either, so give it a long budget as well.
"""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import fmean

from tests.benchmarks.drawn_outages import drawn_outages
from tests.support.command import run_json
from tests.support.outage_files import generated_outage
from tests.support.scorer import score_orders
from tests.support.shared import SHARED

FOLDER = SHARED / "outages"
GENERATED = {"generated-8": (3, 8, 40, 40), "generated-16": (4, 16, 150, 100)}


def trial(path, budget_s, seed):
    plan = run_json("solve", path, "--budget", budget_s, "--seed", seed)
    forecast = plan["forecast"]
    verdict = (
        score_orders(path, plan) if FOLDER.exists() else {"cost": forecast["expected_cost"], "broken": []}
    )
    return verdict | {
        "error": abs(forecast["expected_cost"] / verdict["cost"] - 1),
        "overrun_s": plan["solve"]["seconds"] - budget_s,
        "no_buses": forecast["no_buses"]["expected_cost"],
        "shuttle": forecast["all_stops"]["expected_cost"],
    }


def written(folder, outages):
    """Returns their references, of which they have none."""
    for name, problem in outages.items():
        Path(folder, f"{name}.json").write_text(problem.model_dump_json())
    return {name: {} for name in outages}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*")
    parser.add_argument("--budgets", nargs="+", type=float, default=[1, 10])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--drawn", type=int, metavar="SEED")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if options.drawn is not None:
            known = written(folder, dict(drawn_outages(options.drawn)))
        elif FOLDER.exists():
            folder, known = FOLDER, json.loads((FOLDER / "best-known.json").read_text())
        else:
            known = written(folder, {name: generated_outage(*sizes) for name, sizes in GENERATED.items()})
        report(folder, options.names or known, known, options)


def report(folder, names, known, options):
    header = [
        "outage",
        "no buses",
        "all stops",
        "released",
        "our shuttle",
        *(f"at {b:g} s" for b in options.budgets),
    ]
    print("Cost above the best known, or else above this run's best: the mean of the seeds, and the worst.\n")
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    means, every = {budget_s: [] for budget_s in options.budgets}, []
    for name in names:
        trials = {
            b: [trial(folder / f"{name}.json", b, s) for s in range(options.seeds)] for b in options.budgets
        }
        longest, references = trials[max(trials)], known[name]
        best = references.get("cost") or min(each["cost"] for some in trials.values() for each in some)
        others = [longest[0]["no_buses"], references.get("all_stops"), references.get("released")]
        cells = [f"{c / best - 1:+.1%}" if c else "" for c in (*others, fmean(t["shuttle"] for t in longest))]
        for budget_s, some in trials.items():
            excess = [each["cost"] / best - 1 for each in some]
            cells.append(f"{fmean(excess):+.1%}" + f" ({max(excess):+.1%})" * (len(some) > 1))
            means[budget_s].append(fmean(excess))
            every += some
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"| mean | | | | | {' | '.join(f'{fmean(each):+.1%}' for each in means.values())} |\n")
    if not FOLDER.exists():
        print("No ../shared: these costs are the forecast's own, and no scorer has checked the orders.")
        return
    print(
        f"{sum(bool(each['broken']) for each in every)} of {len(every)} broke a rule. The forecast was "
        f"at most {max(each['error'] for each in every):.2%} from the scorer. The latest came "
        f"{max(each['overrun_s'] for each in every):+.2f} s from its budget."
    )


if __name__ == "__main__":
    main()
