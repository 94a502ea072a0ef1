"""What the paper's model adds to the orders: their cost with its designs, against none, at equal time.

    python -m tests.benchmarks.design_worth [NAME ...] [--budgets 1 10] [--seeds N]

Without the model its time goes to the search, which starts from the all-stops lines. "Planned" is the same
closure for two hours for certain, with the buses in place and told beforehand. Costs are the forecast's.
"""

import argparse
import math
from statistics import fmean
from unittest.mock import patch

import busbridge
from busbridge.planning.ordering import designs
from busbridge.solver.anytime import warm_up
from busbridge.solver.problem.model import Problem
from tests.benchmarks.outages import FIELDS, shared_outages


def problem_of(raw, planned):
    outage = raw["outage"] | FIELDS["practice"]
    if planned:
        in_place = [depot | {"reach_min": dict.fromkeys(depot["reach_min"], 0)} for depot in outage["depots"]]
        outage |= {"endings": [{"after_min": 120, "probability": 1}], "depots": in_place}
        outage |= {"head_start_min": 0, "instruction_min": 0}
    return Problem.model_validate(raw | {"outage": outage})


def gain(problem, budget_s, seed):
    with_model = busbridge.solve(problem, budget_s=budget_s, seed=seed)
    with patch.object(designs, "_LEAST_DESIGN_S", math.inf):
        without = busbridge.solve(problem, budget_s=budget_s, seed=seed)
    return 1 - with_model.forecast.expected_cost / without.forecast.expected_cost


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*")
    parser.add_argument("--budgets", nargs="+", type=float, default=[1, 10])
    parser.add_argument("--seeds", type=int, default=1)
    options, outages = parser.parse_args(), shared_outages()
    warm_up()
    busbridge.solve(problem_of(outages["boston-ashmont"], planned=False), budget_s=1)
    print("| outage | budget | mean saving | least | most |\n| --- | --- | --- | --- | --- |")
    for planned in (False, True):
        problems = [problem_of(outages[name], planned) for name in options.names or outages]
        for budget_s in options.budgets:
            gains = [gain(problem, budget_s, seed) for problem in problems for seed in range(options.seeds)]
            figures = " | ".join(f"{each(gains):+.1%}" for each in (fmean, min, max))
            print(f"| {'planned' if planned else 'unplanned'} | {budget_s:g} s | {figures} |", flush=True)


if __name__ == "__main__":
    main()
