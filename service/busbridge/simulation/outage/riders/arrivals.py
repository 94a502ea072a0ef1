"""Who sets out, from where and when. The orders play no part, so rivals meet the same riders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from busbridge.errors import InputError
from busbridge.simulation.measures import Floats
from busbridge.simulation.outage.ground import Ground
from busbridge.simulation.outage.riders.reckoning import Reckoning
from busbridge.simulation.replication import MAX_RIDERS

_AT_ONCE_MIN = 1e-6
"""Those there at the start are spread over this, which gives them places in the queue by lot."""


@dataclass(frozen=True)
class Arrivals:
    """A rider to each position, in order of time."""

    at_min: Floats
    origin: NDArray[np.intp]
    goal: NDArray[np.intp]


def draw_arrivals(ground: Ground, random: np.random.Generator) -> Arrivals:
    outage, rates = ground.outage, ground.riders_per_min
    profile = outage.demand_profile or (1,)
    step_min = outage.last_min / len(profile)
    spells = [(-_AT_ONCE_MIN, _AT_ONCE_MIN, rates * profile[0] * outage.head_start_min)]
    spells += [(n * step_min, step_min, rates * factor * step_min) for n, factor in enumerate(profile)]
    expected = sum(mean.sum() for *_, mean in spells) + sum(outage.waiting.values())
    if expected > MAX_RIDERS:
        raise InputError(ground.problem.name, f"{expected:,.0f} riders are too many to simulate one by one")
    counts = [(start, length, random.poisson(mean)) for start, length, mean in spells]
    counts.append((-_AT_ONCE_MIN, _AT_ONCE_MIN, _already_waiting(ground, random)))
    pairs = np.concatenate([np.repeat(np.arange(rates.size), riders.ravel()) for *_, riders in counts])
    at_min = np.concatenate([start + length * random.random(n.sum()) for start, length, n in counts])
    order = at_min.argsort()
    origin, destination = np.divmod(pairs[order], len(rates))
    not_told = random.random(len(order)) >= outage.told_share
    return Arrivals(at_min[order], origin, destination + len(rates) * not_told)


def _already_waiting(ground: Ground, random: np.random.Generator) -> NDArray[np.int64]:
    """They go where the station's other riders go, leaving out those whom a bus could not help."""
    riders = np.zeros(ground.riders_per_min.shape, np.int64)
    if ground.outage.waiting and len(riders) > 1:
        would_wait = np.array(Reckoning(ground, {}).patience_min)[:, : len(riders)] > 0
        for stop, count in ground.outage.waiting.items():
            here = ground.number[stop]
            usual, elsewhere = ground.riders_per_min[here], np.arange(len(riders)) != here
            shares = next(each for each in (usual * would_wait[here], usual, elsewhere) if each.any())
            riders[here] = random.multinomial(int(count + random.random()), shares / shares.sum())
    return riders
