"""This module keeps only the rooms that can be the first of their route to fill."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

from busbridge.solver.problem.ways import OtherWay, SpareRoom

Stretch = TypeVar("Stretch", bound=Hashable)

WaysAndRooms = tuple[list[OtherWay], list[SpareRoom], dict[str, frozenset[str]]]
"""Ways, their rooms, and by each room's id the stretches that it stands for, worded like its `place`."""


def deciding(
    needs: Sequence[Sequence[Stretch]], free: Mapping[Stretch, tuple[str, float]]
) -> dict[Stretch, list[Stretch]]:
    """The stretches that can turn a rider away, each with all those that it stands for.

    `needs` has each way's stretches, and `free` each stretch's route and places. A stretch is left out if
    another of its route has no more places, and is used by every way that uses it.
    """
    users: dict[Stretch, int] = defaultdict(int)
    for n, stretches in enumerate(needs):
        for stretch in stretches:
            users[stretch] |= 1 << n
    kept: dict[str, dict[Stretch, list[Stretch]]] = defaultdict(dict)
    for stretch in sorted(users, key=lambda each: (free[each][1], -users[each].bit_count())):
        tighter = kept[free[stretch][0]]
        decides = next((other for other in tighter if not users[stretch] & ~users[other]), stretch)
        tighter.setdefault(decides, []).append(stretch)
    return {stretch: own for of_route in kept.values() for stretch, own in of_route.items()}
