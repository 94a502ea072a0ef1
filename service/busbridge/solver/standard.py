"""The best plan on standard lines alone, which every answer must match or beat."""

from collections.abc import Iterator

import numpy as np

from busbridge.solver.arrays import Ints
from busbridge.solver.flow import Design
from busbridge.solver.frequencies import trimmed
from busbridge.solver.prices import cheapest_journeys
from busbridge.solver.routing import Router
from busbridge.solver.search import Search

PATIENCE_PER_LINE = 4


def standard_designs(router: Router) -> Iterator[Design]:
    """Ever better designs, from no buses at all. With one standard line, the last is the best there is."""
    instance = router.instance
    lines = np.flatnonzero(instance.standard & (instance.max_runs > 0))
    search = Search(router, instance.standard, router.route(lines, np.zeros(len(lines), int)), seed=0)
    yield search.best
    if len(lines):
        shares = np.maximum(trimmed(instance, lines, instance.max_runs[lines]), 1)
        yield from search.start_from(lines, 0.8 * shares)
    if len(lines) == 1:
        yield from _scan(router, lines, search.best)
    elif len(lines) > 1:
        yield from search.improve(PATIENCE_PER_LINE * len(lines))


def _scan(router: Router, line: Ints, best: Design) -> Iterator[Design]:
    """Rules out every other number of runs. Fewer runs never save the riders time."""
    instance, like, least_min = router.instance, best.flow if len(best.lines) else None, 0.0
    for runs in np.arange(instance.max_runs[line[0]], 0, -1)[:, None]:
        worth_min = best.cost * (1 - 1e-7) - instance.bus_cost(line, runs)
        if like and least_min < worth_min:
            least_min = max(
                least_min, cheapest_journeys(instance, like.service, runs * 1.0, like.prices).least_min
            )
        if least_min < worth_min:
            design = router.route(line, runs, like, worth=best.cost)
            like = design.flow
            least_min = max(
                least_min, cheapest_journeys(instance, like.service, runs * 1.0, like.prices).least_min
            )
            if design.cost < best.cost:
                best = design
                yield best
