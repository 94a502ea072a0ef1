"""Who sets out, from where and when. The orders play no part, so rivals meet the same riders."""

from collections.abc import Iterator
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
    queued: int
    """So many, who come first, are in a queue already, and have no choice to make."""


def draw_arrivals(ground: Ground, random: np.random.Generator) -> Arrivals:
    outage, rates = ground.outage, ground.riders_per_min
    profile = outage.demand_profile or (1,)
    step_min = outage.last_min / len(profile)
    not_counted = np.array([[stop not in outage.counted] for stop in ground.ids])
    spells = [(-_AT_ONCE_MIN, _AT_ONCE_MIN, rates * not_counted * profile[0] * outage.head_start_min)]
    spells += [(n * step_min, step_min, rates * factor * step_min) for n, factor in enumerate(profile)]
    expected = sum(mean.sum() for *_, mean in spells) + sum(
        [*outage.waiting.values(), *outage.counted.values()]
    )
    expected += sum(group.riders for group in (*outage.queued, *outage.arriving))
    if expected > MAX_RIDERS:
        raise InputError(ground.problem.name, f"{expected:,.0f} riders are too many to simulate one by one")
    counts = [(start, length, random.poisson(mean)) for start, length, mean in spells]
    waiting = {stop: riders for stop, riders in outage.waiting.items() if stop not in outage.counted}
    counts.append((-_AT_ONCE_MIN, _AT_ONCE_MIN, _by_destination(ground, waiting, random)))
    coming = [_one_by_one(ground, counts, random), *_arriving(ground, random)]
    queued = list(_queued(ground, random))
    at_min, origin, goal = np.hstack([*queued, *coming])
    order = at_min.argsort(kind="stable")
    return Arrivals(
        at_min[order],
        origin[order].astype(np.intp),
        goal[order].astype(np.intp),
        sum(group.shape[1] for group in queued),
    )


def whole(riders: float, random: np.random.Generator) -> int:
    """Rounds up or down by lot, so that the mean is right."""
    return int(riders + random.random())


def _one_by_one(
    ground: Ground, counts: list[tuple[float, float, NDArray[np.int64]]], random: np.random.Generator
) -> Floats:
    """From riders by pair of stations in spells of time, to a column for each: time, station and goal."""
    size = len(ground.ids)
    pairs = np.concatenate([np.repeat(np.arange(size * size), riders.ravel()) for *_, riders in counts])
    at_min = np.concatenate([start + length * random.random(n.sum()) for start, length, n in counts])
    not_told = random.random(len(pairs)) >= ground.outage.told_share
    return np.array([at_min, pairs // size, pairs % size + size * not_told], float)


def _group(ground: Ground, station: str, destination: str, told: bool, at_min: Floats) -> Floats:
    here, goal = ground.number[station], ground.goal(destination, told)
    return np.array(np.broadcast_arrays(at_min, here, goal), float)


def _arriving(ground: Ground, random: np.random.Generator) -> Iterator[Floats]:
    for group in ground.outage.arriving:
        at_min = group.after_min + _AT_ONCE_MIN * random.random(whole(group.riders, random))
        yield _group(ground, group.station, group.destination, group.told, at_min)


def _queued(ground: Ground, random: np.random.Generator) -> Iterator[Floats]:
    """A count at a station with no known queue is of riders who have only just come."""
    outage, known = ground.outage, dict.fromkeys(ground.ids, 0.0)
    for group in outage.queued:
        known[group.station] += group.riders
    unknown = {stop: riders for stop, riders in outage.counted.items() if known[stop] < 1}
    for group in (group for group in outage.queued if group.riders and group.station not in unknown):
        scale = outage.counted.get(group.station, known[group.station]) / known[group.station]
        waited_min = (group.waited_min + _AT_ONCE_MIN) * random.random(whole(scale * group.riders, random))
        yield _group(ground, group.station, group.destination, group.told, -_AT_ONCE_MIN - waited_min)
    if unknown:
        spell = -2 * _AT_ONCE_MIN, _AT_ONCE_MIN, _by_destination(ground, unknown, random)
        yield _one_by_one(ground, [spell], random)


def _by_destination(
    ground: Ground, crowds: dict[str, float], random: np.random.Generator
) -> NDArray[np.int64]:
    """They go where the station's other riders go, leaving out those whom a bus could not help."""
    riders = np.zeros(ground.riders_per_min.shape, np.int64)
    if crowds and len(riders) > 1:
        would_wait = np.array(Reckoning(ground, {}).patience_min)[:, : len(riders)] > 0
        for stop, count in crowds.items():
            here = ground.number[stop]
            usual, elsewhere = ground.riders_per_min[here], np.arange(len(riders)) != here
            shares = next(each for each in (usual * would_wait[here], usual, elsewhere) if each.any())
            riders[here] = random.multinomial(whole(count, random), shares / shares.sum())
    return riders
