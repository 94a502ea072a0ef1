"""A pool is a group of buses that one instruction can be addressed to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.fleet.units import Unit
from busbridge.dispatch.search.decoding import BORROWED, DEPOT, OUT, PoolArrays

_HARM_MIN = 15
"""A borrowed bus counts as farther by what its route loses in so long."""


@dataclass(frozen=True)
class PoolKey:
    """What the buses of a pool have in common."""

    kind: int
    depot: str = ""
    line_id: str | None = None
    """Of the order that they have, or that is waiting to be given to them."""
    told: bool = False
    detail: object = None


def pools_of(units: Sequence[Unit]) -> dict[PoolKey, list[int]]:
    """The numbers of each pool's units."""
    pools = defaultdict(list)
    for number, unit in enumerate(units):
        pools[_key(unit)].append(number)
    return dict(pools)


def _key(unit: Unit) -> PoolKey:
    if unit.was and unit.told:
        detail = unit.at_work, unit.harm_per_min > 0, unit.move_cost
        return PoolKey(OUT, line_id=unit.was.line_id, told=True, detail=detail)
    if unit.on_route:
        return PoolKey(BORROWED)
    if unit.on_road:
        return PoolKey(OUT)
    if unit.was and unit.move_cost:
        return PoolKey(DEPOT, unit.depot, unit.was.line_id, detail=(unit.was.first_stop, unit.was.direction))
    return PoolKey(DEPOT, unit.depot)


def nearness_min(units: Sequence[Unit], ids: Sequence[str], per_bus_min: float) -> NDArray[np.float64]:
    """By station and unit. A larger bus counts as nearer, and one that others would miss as farther."""
    rows = [[unit.reach_min[stop] + unit.early_drive_min.get(stop, 0) for stop in ids] for unit in units]
    more = [u.harm_per_min * _HARM_MIN / max(per_bus_min, 1e-3) - 1e-4 * u.capacity for u in units]
    return np.asarray(np.array(rows, float).reshape(len(units), len(ids)).T + more)


def pool_arrays(
    pools: dict[PoolKey, list[int]], units: Sequence[Unit], nearness: NDArray[np.float64]
) -> PoolArrays:
    sizes = [len(members) for members in pools.values()]
    nearest = np.full((len(pools), len(nearness), max(sizes, default=0)), NONE, np.int64)
    for pool, members in enumerate(map(np.array, pools.values())):
        nearest[pool, :, : len(members)] = members[nearness[:, members].argsort(axis=1, kind="stable")]
    return PoolArrays(
        kind=np.array([key.kind for key in pools], np.int64),
        size=np.array(sizes, np.int64),
        nearest=nearest,
        slack_min=np.array([unit.slack_min for unit in units], float),
        start_by_min=np.array([unit.start_by_min for unit in units], float),
        told=np.array([unit.told for unit in units], bool),
        move_cost=np.array([unit.move_cost for unit in units], float),
    )
