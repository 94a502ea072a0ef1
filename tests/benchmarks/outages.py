"""Orders for each outage, beside the references, priced by the independent scorer.

    python -m tests.benchmarks.outages [NAME ...] [--rules practice ideal] [--budgets 1 10] [--seeds N]
                                       [--drawn SEED] [--keep FOLDER]

Each trial is `busbridge solve` in a new process. `practice` adds the limit on instructions, their time and
the share of riders told; `ideal` is the file as it is. With no ../shared it runs generated outages, which
have no references, and takes the forecast's word for their cost. `--drawn` takes twelve random stretches of
real timetables instead, which have no references either, so give it a long budget as well.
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
FIELDS = {"practice": {"max_instructions": 12, "instruction_min": 0.5, "told_share": 0.5}, "ideal": {}}


def shared_outages():
    names = json.loads((FOLDER / "best-known.json").read_text())
    return {name: json.loads((FOLDER / f"{name}.json").read_text()) for name in names}


def references(rules):
    if rules == "ideal":
        return json.loads((FOLDER / "best-known.json").read_text())
    known = json.loads((FOLDER / "in-practice" / "best-known.json").read_text())
    assert known["outage"] == FIELDS["practice"]
    return known["costs"]


def written(path, raw, **fields):
    path.write_text(json.dumps(raw | {"outage": raw["outage"] | fields}))
    return path


def trial(path, budget_s, seed):
    plan = run_json("solve", path, "--budget", budget_s, "--seed", seed)
    forecast = plan["forecast"]
    verdict = (
        score_orders(path, plan) if FOLDER.exists() else {"cost": forecast["expected_cost"], "broken": []}
    )
    return verdict | {
        "plan": plan,
        "error": abs(forecast["expected_cost"] / verdict["cost"] - 1),
        "overrun_s": plan["solve"]["seconds"] - budget_s,
    }


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*")
    parser.add_argument("--rules", nargs="+", choices=FIELDS, default=list(FIELDS))
    parser.add_argument("--budgets", nargs="+", type=float, default=[1, 10])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--drawn", type=int, metavar="SEED")
    parser.add_argument(
        "--keep", type=Path, help="for the plans in practice, as outage_simulation takes them"
    )
    options, has_references = parser.parse_args(), False
    if options.drawn is not None:
        outages = {name: each.model_dump(mode="json") for name, each in drawn_outages(options.drawn)}
    elif FOLDER.exists():
        outages, has_references = shared_outages(), True
    else:
        outages = {
            name: generated_outage(*sizes).model_dump(mode="json") for name, sizes in GENERATED.items()
        }
    outages = {name: outages[name] for name in options.names or outages}
    with tempfile.TemporaryDirectory() as scratch:
        for rules in options.rules:
            report(Path(scratch), outages, rules, references(rules) if has_references else {}, options)


def report(scratch, outages, rules, known, options):
    header = ["outage", "no buses", "plain shuttle", "released", "our shuttle"]
    header += [f"at {budget_s:g} s" for budget_s in options.budgets] + ["nobody told", "instructions"]
    print(f"{rules}: cost above the best known, or else this run's best. The seeds' mean (and worst).\n")
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    means, every = {budget_s: [] for budget_s in options.budgets}, []
    for name, raw in outages.items():
        path, theirs = written(scratch / "outage.json", raw, **FIELDS[rules]), known.get(name, {})
        trials = {b: [trial(path, b, seed) for seed in range(options.seeds)] for b in options.budgets}
        plan = trials[max(trials)][0]["plan"]
        best = theirs.get("cost") or min(each["cost"] for some in trials.values() for each in some)
        no_buses, shuttle = (plan["forecast"][rival]["expected_cost"] for rival in ("no_buses", "all_stops"))
        cells = [
            above(cost, best) for cost in (no_buses, theirs.get("all_stops"), theirs.get("released"), shuttle)
        ]
        for budget_s, some in trials.items():
            costs = [each["cost"] for each in some]
            cells.append(above(fmean(costs), best) + f" ({above(max(costs), best)})" * (len(some) > 1))
            means[budget_s].append(fmean(costs) / best - 1)
            every += some
        untold = None
        if rules == "practice" and FOLDER.exists():
            untold = score_orders(written(path, raw, **FIELDS[rules] | {"told_share": 0}), plan)["cost"]
            if options.keep:
                (options.keep / f"{name}.json").write_text(json.dumps(plan))
        print(
            f"| {name} | {' | '.join(cells)} | {above(untold, best)} | {len(plan['instructions'])} |",
            flush=True,
        )
    print(f"| mean | | | | | {' | '.join(f'{fmean(each):+.1%}' for each in means.values())} | | |\n")
    if not FOLDER.exists():
        print("No ../shared: these costs are the forecast's own, and no scorer has checked the orders.\n")
        return
    print(
        f"{sum(bool(each['broken']) for each in every)} of {len(every)} broke a rule. The forecast was "
        f"at most {max(each['error'] for each in every):.2%} from the scorer. The latest came "
        f"{max(each['overrun_s'] for each in every):+.2f} s from its budget.\n"
    )


def above(cost, best):
    return f"{cost / best - 1:+.1%}" if cost else ""


if __name__ == "__main__":
    main()
