"""This solver beside the all-stops shuttle, its own MILP cold, and the paper's MILP, at equal budgets.

    python -m tests.benchmarks.solver [--only NAME ...] [--seeds N] [--no-baselines] [--plot FILE]

Every trial is a new process, and every plan is priced by the independent scorer. The baselines run once, as
the seed does not reach them. The reference is the best known cost, or else the best seen in this run.
"""

import argparse
import json
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

from busbridge.solver.pricing import price
from busbridge.solver.problem.model import Problem
from tests.benchmarks import solver_report as report
from tests.benchmarks.solver_report import LONG_S, SHORT_S
from tests.benchmarks.solver_trial import ALL_STOPS, COLD, PAPER, SOLVER, run_trial
from tests.support.problems import generated_problem
from tests.support.scorer import score
from tests.support.shared import ROOT, SHARED

FOLDER = SHARED / "benchmarks"
LARGEST = "generated-40"
"""It gets one seed, as the scorer takes about a minute over each of its plans."""
GENERATED = {
    "generated-10-branched": {"seed": 13, "stations": 10, "lines": 80, "packets": 70, "branches": 2},
    "generated-16-scarce": {
        "seed": 15,
        "stations": 16,
        "lines": 150,
        "packets": 50,
        "riders_per_packet": 200,
    },
    LARGEST: {"seed": 18, "stations": 40, "lines": 400, "packets": 500, "riders_per_packet": 40},
}


@cache
def problem_named(name):
    if name in GENERATED:
        return generated_problem(**GENERATED[name])
    return Problem.model_validate_json((FOLDER / f"{name}.json").read_text())


_scores = {}


def scored(name, lines):
    if not FOLDER.exists():
        return price(problem_named(name), {line.id: line.runs for line in lines}).cost.total
    key = (name, *((line.id, line.packets, line.runs) for line in lines))
    if key not in _scores:
        _scores[key], broken = score(problem_named(name), lines)
        if broken:
            sys.exit(f"{name}: the scorer refuses a plan: {broken}")
    return _scores[key]


def schedule(name, options):
    yield ALL_STOPS, LONG_S, 0
    for budget_s in (SHORT_S, LONG_S):
        yield from ((SOLVER, budget_s, seed) for seed in range(1 if name == LARGEST else options.seeds))
        if options.baselines and name not in GENERATED:
            yield from ((method, budget_s, 0) for method in (COLD, PAPER))


def measure(names, options):
    trials = defaultdict(list)
    for name in names:
        for method, budget_s, seed in schedule(name, options):
            trial = run_trial(method, problem_named(name), budget_s, seed)
            trial.cost = None if trial.lines is None else scored(name, trial.lines)
            trials[name, method, budget_s].append(trial)
            print(f"{name}, {method}, {budget_s} s, seed {seed}: {trial.cost or 'no plan'}", file=sys.stderr)
    return dict(trials)


def main():
    best = json.loads((FOLDER / "best-known.json").read_text()) if FOLDER.exists() else {}
    known = {name: plan["cost"] for name, plan in best.items()}
    if not known:
        print("No ../shared: only the generated problems are run, and the solver prices its own plans.\n")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=[*known, *GENERATED], metavar="NAME")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-baselines", dest="baselines", action="store_false")
    parser.add_argument(
        "--plot", type=Path, help="default: docs/images/cost-against-time.png, for a full run only"
    )
    options = parser.parse_args()
    names = options.only or [*known, *GENERATED]
    trials = measure(names, options)
    references = {
        name: known.get(name)
        or min(trial.cost for key, some in trials.items() if key[0] == name for trial in some)
        for name in names
    }
    print(f"Cost above the reference; the worst of {options.seeds} seeds ({LARGEST}: one).\n")
    print(report.solver_table(trials, references), report.summary(trials), sep="\n\n")
    if options.baselines and known:
        print(
            "\nThe baselines on HiGHS, one run each.\n", report.baseline_table(trials, references), sep="\n"
        )
    if options.plot or (options.baselines and known and not options.only):
        report.plot(trials, references, options.plot or ROOT / "docs/images/cost-against-time.png")


if __name__ == "__main__":
    main()
