"""Every answer must match or beat the best plan on standard and required lines alone."""

from collections.abc import Iterator

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.encoded.limits import admitted, least_service, trimmed
from busbridge.solver.riders.flow import Design
from busbridge.solver.riders.prices import cheapest_journeys
from busbridge.solver.riders.routing import Router
from busbridge.solver.search.frequencies import sketch
from busbridge.solver.search.line_sets import Search

PATIENCE_PER_LINE = 2
FIRST_SHARE = 0.8
HASTY_ROUNDS = 2


def standard_start(instance: Instance) -> tuple[Ints, Floats]:
    """The standard lines, each running nearly as often as the limits let them all."""
    lines = admitted(instance, instance.standard * instance.packets_per_run, np.zeros(0, int))
    if lines is None:
        lines = np.flatnonzero((instance.standard | instance.required) & (instance.max_runs > 0))
    return lines, np.maximum(FIRST_SHARE * trimmed(instance, lines, instance.max_runs[lines]), 1)


def standard_designs(router: Router, enough_at: float, deadline: float, hasty: bool) -> Iterator[Design]:
    """Ever better designs; the end may come as SpentError.

    A lone standard line gets its best frequency, and several get good ones, whatever the time. Other mixes
    are tried until `enough_at`. Only in haste is the deadline heeded, once there is a design with buses.
    """
    instance = router.instance
    lines, runs = standard_start(instance)
    best = router.route(lines[:0], lines[:0])
    yield best
    if not len(lines):
        return
    if hasty:
        for design in _hasty(router, lines, runs):
            router.stopping.deadline = deadline
            if design.cost <= best.cost:
                yield (best := design)
        runs = best.flow.runs if len(best.lines) == len(lines) else runs
        router.stopping.deadline = enough_at
    allowed = instance.standard | instance.required
    search = Search(router, allowed, best, seed=0)
    yield from search.start_from(lines, runs)
    if not len(search.best.lines) and (least := least_service(instance, allowed)).any():
        yield from search.consider(np.arange(instance.lines), least)
    if np.count_nonzero(allowed & (instance.max_runs > 0)) == 1:
        yield from _scan(router, lines, search.best)
    else:
        yield from search.polish()
        router.stopping.deadline = enough_at
        yield from search.improve(PATIENCE_PER_LINE * len(lines))


def _hasty(router: Router, lines: Ints, runs: Floats) -> Iterator[Design]:
    """A design after a single programme, and then one with rough frequencies as its routing settles."""
    first = next(router.rounds(lines, trimmed(router.instance, lines, runs.astype(int)), None))
    yield first
    rough = sketch(router, lines, runs, first.flow, rounds=HASTY_ROUNDS)
    whole = trimmed(router.instance, rough.lines, np.rint(rough.runs).astype(int))
    yield from router.rounds(rough.lines, whole, rough.flow)


def _scan(router: Router, line: Ints, best: Design) -> Iterator[Design]:
    """Rules out every other number of runs, from the most down, as fewer runs never save the riders time."""
    instance, least_min = router.instance, 0.0
    flows = [best.flow] if len(best.lines) else []
    for runs in np.arange(instance.max_runs[line[0]], 0, -1)[:, None]:
        if not instance.allows(line, runs):
            return
        worth_min = best.cost * (1 - 1e-7) - instance.bus_cost(line, runs)
        for flow in flows:
            if least_min < worth_min:
                journeys = cheapest_journeys(instance, flow.service, runs.astype(float), flow.prices)
                least_min = max(least_min, journeys.least_min)
        if least_min < worth_min:
            design = router.route(line, runs, flows[-1] if flows else None, worth=best.cost)
            if design.cost < best.cost:
                best = design
                yield best
            flows = [flow for flow in (best.flow, design.flow) if len(flow.runs)]
