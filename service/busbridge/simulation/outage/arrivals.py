"""An outage's riders are those who are there at its start, and those who set out as it goes on."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from busbridge.simulation.engine.arrivals import RiderArrivals, Spell, check_riders, one_by_one
from busbridge.simulation.engine.tables import Floats
from busbridge.simulation.outage.choices import RiderChoices
from busbridge.simulation.outage.tables import OutageTables

_AT_ONCE_MIN = 1e-6
"""Those there at the start are spread over this, which gives them places in the queue by lot."""


def draw_arrivals(tables: OutageTables, random: np.random.Generator) -> RiderArrivals:
    outage, rates = tables.outage, tables.riders_per_min
    profile = outage.demand_profile or (1,)
    step_min = outage.last_min / len(profile)
    not_counted = np.array([[stop not in outage.counted] for stop in tables.ids])
    spells = [(-_AT_ONCE_MIN, _AT_ONCE_MIN, rates * not_counted * profile[0] * outage.head_start_min)]
    spells += [(n * step_min, step_min, rates * factor * step_min) for n, factor in enumerate(profile)]
    expected = sum(mean.sum() for *_, mean in spells) + sum(
        [*outage.waiting.values(), *outage.counted.values()]
    )
    expected += sum(group.riders for group in (*outage.queued, *outage.arriving))
    check_riders(tables, expected)
    counts = [(start, length, random.poisson(mean)) for start, length, mean in spells]
    waiting = {stop: riders for stop, riders in outage.waiting.items() if stop not in outage.counted}
    counts.append((-_AT_ONCE_MIN, _AT_ONCE_MIN, _by_destination(tables, waiting, random)))
    coming = [_told_or_not(tables, counts, random), *_arriving(tables, random)]
    queued = list(_queued(tables, random))
    return RiderArrivals.in_order(np.hstack([*queued, *coming]), sum(group.shape[1] for group in queued))


def whole(riders: float, random: np.random.Generator) -> int:
    """Rounds up or down by lot, so that the mean is right."""
    return int(riders + random.random())


def _told_or_not(tables: OutageTables, spells: list[Spell], random: np.random.Generator) -> Floats:
    """A column for each rider: time, station and goal."""
    columns = one_by_one(tables, spells, random)
    columns[2] += len(tables.ids) * (random.random(columns.shape[1]) >= tables.outage.told_share)
    return columns


def _group(tables: OutageTables, station: str, destination: str, told: bool, at_min: Floats) -> Floats:
    here, goal = tables.number[station], tables.goal(destination, told)
    return np.array(np.broadcast_arrays(at_min, here, goal), float)


def _arriving(tables: OutageTables, random: np.random.Generator) -> Iterator[Floats]:
    for group in tables.outage.arriving:
        at_min = group.after_min + _AT_ONCE_MIN * random.random(whole(group.riders, random))
        yield _group(tables, group.station, group.destination, group.told, at_min)


def _queued(tables: OutageTables, random: np.random.Generator) -> Iterator[Floats]:
    """A count at a station with no known queue is of riders who have only just come."""
    outage, known = tables.outage, dict.fromkeys(tables.ids, 0.0)
    for group in outage.queued:
        known[group.station] += group.riders
    unknown = {stop: riders for stop, riders in outage.counted.items() if known[stop] < 1}
    for group in (group for group in outage.queued if group.riders and group.station not in unknown):
        scale = outage.counted.get(group.station, known[group.station]) / known[group.station]
        waited_min = (group.waited_min + _AT_ONCE_MIN) * random.random(whole(scale * group.riders, random))
        yield _group(tables, group.station, group.destination, group.told, -_AT_ONCE_MIN - waited_min)
    if unknown:
        spell = -2 * _AT_ONCE_MIN, _AT_ONCE_MIN, _by_destination(tables, unknown, random)
        yield _told_or_not(tables, [spell], random)


def _by_destination(
    tables: OutageTables, crowds: dict[str, float], random: np.random.Generator
) -> NDArray[np.int64]:
    """They go where the station's other riders go, leaving out those whom a bus could not help."""
    riders = np.zeros(tables.riders_per_min.shape, np.int64)
    if crowds and len(riders) > 1:
        would_wait = np.array(RiderChoices(tables, {}).patience_min)[:, : len(riders)] > 0
        for stop, count in crowds.items():
            here = tables.number[stop]
            usual, elsewhere = tables.riders_per_min[here], np.arange(len(riders)) != here
            shares = next(each for each in (usual * would_wait[here], usual, elsewhere) if each.any())
            riders[here] = random.multinomial(whole(count, random), shares / shares.sum())
    return riders
