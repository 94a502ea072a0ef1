"""This module shares one fleet among several incidents, so that each bus goes where it does most good."""

from collections.abc import Callable, Sequence

import numpy as np

Curve = dict[int, float]
"""The least cost known, by the number of buses that it takes."""


def in_proportion(weights: Sequence[float], buses: int) -> list[int]:
    """Whole shares by the largest remainder."""
    total = sum(weights)
    exact = [buses * (weight / total if total else 1 / len(weights)) for weight in weights]
    shares = [int(share) for share in exact]
    for n in sorted(range(len(exact)), key=lambda n: shares[n] - exact[n])[: buses - sum(shares)]:
        shares[n] += 1
    return shares


def split_fleet(
    curves: Sequence[Curve],
    buses: int,
    measure: Callable[[int, int], tuple[int, float]],
    keep_going: Callable[[], bool],
) -> list[int]:
    """The shares of least total cost.

    Each curve starts with its cost at no buses and at all that it seemed able to use.
    `measure(incident, share)` gives the buses used and the cost at a share. That takes a solve, so it is
    asked only near the split that the curves so far suggest, in ever smaller steps. It is asked beyond a
    curve's end too, since a short solve can miss a use for buses.
    """
    asked = {(n, share) for n, curve in enumerate(curves) for share in curve}
    shares = in_proportion([max(curve) for curve in curves], buses)
    reach = 0.0
    while True:
        for n, curve in enumerate(curves):
            step = round(reach * max(*curve, buses / len(curves)))
            for share in (shares[n], shares[n] + step, shares[n] - step):
                if 0 < share <= buses and (n, share) not in asked and (not reach or keep_going()):
                    asked.add((n, share))
                    used, cost = measure(n, share)
                    curve[used] = min(cost, curve.get(used, cost))
        reach = reach * 0.6 if reach else 0.5
        if reach < 0.01 or not keep_going():
            return _cheapest(curves, buses)
        shares = _cheapest([_filled_in(curve) for curve in curves], buses)


def _filled_in(curve: Curve) -> Curve:
    known = sorted(curve)
    costs = np.interp(range(known[-1] + 1), known, np.minimum.accumulate([curve[n] for n in known]))
    return dict(enumerate(costs.tolist()))


def _cheapest(curves: Sequence[Curve], buses: int) -> list[int]:
    """One point of each curve, within the fleet: a multiple-choice knapsack."""
    least = np.zeros(buses + 1)
    choices = []
    for curve in curves:
        shares = sorted(share for share in curve if share <= buses)
        totals = np.full((len(shares), buses + 1), np.inf)
        for row, share in enumerate(shares):
            totals[row, share:] = least[: buses + 1 - share] + curve[share]
        least = totals.min(axis=0)
        choices.append(np.array(shares)[totals.argmin(axis=0)])
    chosen: list[int] = []
    for choice in reversed(choices):
        chosen.append(int(choice[buses - sum(chosen)]))
    return chosen[::-1]
