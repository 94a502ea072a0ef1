"""This solver beside the all-stops shuttle and, if asked, its own MILP cold and the paper's.

    python -m tests.benchmarks.solver [--only NAME ...] [--seeds N] [--baselines] [--plot FILE]

Every trial is a new process, and the independent scorer prices the plan that it ends with. The baselines run
once, as the seed does not reach them. The reference is the best known cost, or else the best seen in this
run. A real closure is solved in steady state: as it is, and under the default limits ("-limited").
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
from tests.benchmarks.solver_trial import COLD, PAPER, SOLVER, run_trial
from tests.support.exhaustive import keeps_limits
from tests.support.problems import generated_problem
from tests.support.scorer import score
from tests.support.shared import SHARED

FOLDER = SHARED / "benchmarks"
OUTAGES = SHARED / "outages"
LIMITED = "-limited"
EXTRA_LINES, LEAST_CALLS = 3, 4
LARGEST = "generated-40"
"""The solver prices its plans itself, as the scorer takes about a minute over each."""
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
    if name.endswith(LIMITED):
        problem = problem_named(name.removesuffix(LIMITED))
        most = sum(line.standard for line in problem.lines) + EXTRA_LINES
        return problem.model_copy(update={"max_lines": most, "least_calls": LEAST_CALLS})
    folder = OUTAGES if name in closures() else FOLDER
    return Problem.model_validate(json.loads((folder / f"{name}.json").read_text()) | {"outage": None})


def closures():
    paths = sorted(OUTAGES.glob("*.json"))
    return [path.stem for path in paths if not path.name.startswith(("best-known", "example-orders"))]


_scores = {}


def scored(name, lines):
    runs = {line.id: line.runs for line in lines}
    if not keeps_limits(problem_named(name), runs):
        sys.exit(f"{name}: a plan breaks the limits: {runs}")
    if name == LARGEST or not FOLDER.exists():
        return price(problem_named(name), runs).cost.total
    key = (name, *((line.id, line.packets, line.runs) for line in lines))
    if key not in _scores:
        _scores[key], broken = score(problem_named(name), lines)
        if broken:
            sys.exit(f"{name}: the scorer refuses a plan: {broken}")
    return _scores[key]


def schedule(name, options):
    for budget_s in (SHORT_S, LONG_S):
        yield from ((SOLVER, budget_s, seed) for seed in range(options.seeds))
        if options.baselines and (FOLDER / f"{name}.json").exists():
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
    limited = [name + LIMITED for name in closures()]
    every = [*known, *GENERATED, *closures(), *limited]
    parser.add_argument("--only", nargs="+", choices=every, metavar="NAME")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--baselines", action="store_true", help="adds about five minutes")
    parser.add_argument("--plot", type=Path, help="draw cost against time in this file")
    options = parser.parse_args()
    names = options.only or every
    trials = measure(names, options)
    references = {
        name: known.get(name)
        or min(trial.cost for key, some in trials.items() if key[0] == name for trial in some)
        for name in names
    }
    print(f"Cost above the reference; the worst of {options.seeds} seed(s).\n")
    print(report.solver_table(trials, references), report.summary(trials), sep="\n\n")
    for title, group in (("Real closures", closures()), ("The same under the default limits", limited)):
        if run := [name for name in group if name in names]:
            print(f"{title}: {report.gaps(trials, run)}")
    if options.baselines and known:
        print(
            "\nThe baselines on HiGHS, one run each.\n", report.baseline_table(trials, references), sep="\n"
        )
    if options.plot:
        drawn = {
            name: cost for name, cost in references.items() if options.only or name in (*known, *GENERATED)
        }
        report.plot(trials, drawn, options.plot)


if __name__ == "__main__":
    main()
