"""In the relaxation each line chooses its runs alone. This is part of a kernel.

Its earnings are convex in the wait and the prices of places together. So between two anchors, with prices
that lie between theirs as the wait does, it earns no more than the like mixture of what they earn.
"""

import math

from busbridge.solver.bound.layout import (
    KERB,
    LEAST,
    LINES,
    PACKETS,
    TOTALS,
    DualPoint,
    LineChoices,
    LineScratch,
    RelaxationArrays,
)

FAINT = 12.0
"""An option with a regret of this many softnesses is never chosen."""


def cheapest(model: RelaxationArrays, at: DualPoint, choices: LineChoices, line: int) -> float:
    """Fills in the cost of each of the line's options."""
    per_run, fully, full_from = 0.0, 0.0, 0
    for stop in range(len(model.least_calls)):
        if model.kerb_use[line, stop]:
            per_run += model.kerb_use[line, stop] * at.price[KERB, stop]
            fully += at.price[LEAST, stop]
            full_from = max(full_from, model.least_calls[stop])
    least = choices.cost[line, 0] = 0.0 if choices.options[line, 0] else math.inf
    upper = 0
    for runs in range(max(choices.anchors[line, 0], 1), choices.anchors[line, -1] + 1):
        if runs > choices.anchors[line, upper]:
            upper += 1
        if choices.options[line, runs]:
            lower, mix = max(upper - 1, 0), _mix(choices, line, upper, runs)
            rent = mix * choices.rent[line, lower] + (1 - mix) * choices.rent[line, upper]
            earned = mix * choices.profit[line, lower] + (1 - mix) * choices.profit[line, upper] + fully
            if runs < full_from:
                for stop in range(len(model.least_calls)):
                    if model.kerb_use[line, stop]:
                        earned -= at.price[LEAST, stop] * (1 - _served(model, line, runs, stop))
            cost = model.line_cost[line, runs] + (per_run - rent) * runs - earned + at.price[TOTALS, LINES]
            cost += at.price[TOTALS, PACKETS] * model.packets[line, runs]
            choices.cost[line, runs] = cost
            least = min(least, cost)
    return least


def choose(
    model: RelaxationArrays,
    slope: DualPoint,
    choices: LineChoices,
    work: LineScratch,
    line: int,
    least: float,
    softness: float,
) -> None:
    """Shares the line among its options, so that a regret of `softness` makes one e times less favoured.

    It weighs the anchors, and adds what the line uses to the slopes.
    """
    first, last = max(choices.anchors[line, 0], 1), choices.anchors[line, -1]
    total = closed = _favour(choices.cost[line, 0] - least, softness)
    for runs in range(first, last + 1):
        work.choice[runs] = _favour(choices.cost[line, runs] - least, softness)
        total += work.choice[runs]
    for anchor in range(len(work.weight)):
        work.weight[anchor] = work.runs[anchor] = 0
    upper, mean_runs, full_from = 0, 0.0, 0
    for stop in range(len(model.least_calls)):
        full_from = max(full_from, model.least_calls[stop])
    for runs in range(first, last + 1):
        if runs > choices.anchors[line, upper]:
            upper += 1
        if work.choice[runs] > 0:
            share = work.choice[runs] / total
            lower, mix = max(upper - 1, 0), _mix(choices, line, upper, runs)
            work.weight[lower] += share * mix
            work.runs[lower] += share * mix * runs
            work.weight[upper] += share * (1 - mix)
            work.runs[upper] += share * (1 - mix) * runs
            choices.chosen[line, runs] += share
            mean_runs += share * runs
            slope.price[TOTALS, PACKETS] += share * model.packets[line, runs]
            if runs < full_from:
                for stop in range(len(model.least_calls)):
                    if model.kerb_use[line, stop] and model.least_calls[stop]:
                        slope.price[LEAST, stop] += share * (1 - _served(model, line, runs, stop))
    slope.price[TOTALS, LINES] += 1 - closed / total
    for stop in range(len(model.least_calls)):
        slope.price[KERB, stop] += mean_runs * model.kerb_use[line, stop]
        if model.kerb_use[line, stop] and model.least_calls[stop]:
            slope.price[LEAST, stop] -= 1 - closed / total


def regret_near(choices: LineChoices, line: int, anchor: int, least: float) -> float:
    """The least regret of the options on which this anchor bears."""
    first = choices.anchors[line, anchor - 1] + 1 if anchor else choices.anchors[line, 0]
    last = choices.anchors[line, min(anchor + 1, choices.anchors.shape[1] - 1)] - 1
    cost = math.inf
    for runs in range(first, max(last, choices.anchors[line, anchor]) + 1):
        cost = min(cost, choices.cost[line, runs])
    return cost - least


def _favour(regret: float, softness: float) -> float:
    return math.exp(-regret / softness) if regret < FAINT * softness else 0.0


def _mix(choices: LineChoices, line: int, upper: int, runs: int) -> float:
    """The share of the anchor below `upper` in the wait at these runs."""
    high = choices.anchors[line, upper]
    if runs == high:
        return 0.0
    low = choices.anchors[line, upper - 1]
    return float(low * (high - runs) / (runs * (high - low)))


def _served(model: RelaxationArrays, line: int, runs: int, stop: int) -> float:
    """The share of a stop's least service that these runs give. Calls beyond the whole count for nothing."""
    calls, least = runs * model.kerb_use[line, stop], model.least_calls[stop]
    return float(calls / least) if calls < least else 1.0
