"""Keeping only the rooms that can be the first of their route to fill."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

Stretch = TypeVar("Stretch", bound=Hashable)


def deciding(needs: Sequence[Sequence[Stretch]], free: Mapping[Stretch, tuple[str, float]]) -> set[Stretch]:
    """`needs` has each way's stretches, and `free` each stretch's route and places.

    A stretch is left out if another of its route has no more places, and is used by every way that uses it.
    """
    users: dict[Stretch, int] = defaultdict(int)
    for n, stretches in enumerate(needs):
        for stretch in stretches:
            users[stretch] |= 1 << n
    kept: dict[str, list[Stretch]] = defaultdict(list)
    for stretch in sorted(users, key=lambda each: (free[each][1], -users[each].bit_count())):
        tighter = kept[free[stretch][0]]
        if all(users[stretch] & ~users[other] for other in tighter):
            tighter.append(stretch)
    return {stretch for stretches in kept.values() for stretch in stretches}
