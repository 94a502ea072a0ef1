"""The model gives every packet the mean capacity, so no line may get only the small buses."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

TOLERANCE = 0.05
"""How far below the mean a line's capacity may fall before packets are swapped."""


def even_out(
    chosen: Sequence[int],
    lines: Sequence[str],
    capacities: Sequence[float],
    fixed: Sequence[tuple[str, float]],
    minutes: NDArray[np.float64],
) -> list[int]:
    """Swap packets between lines while one is short of room, at the least delay for the room gained.

    Opening `n` is on `lines[n]` and has packet `chosen[n]`, which takes `minutes[n, packet]` to reach it.
    `fixed` holds the line and capacity of the packets that may not move.
    """
    if len(set(capacities)) < 2:
        return list(chosen)
    names = sorted({*lines, *(line for line, _ in fixed)})
    line_of = np.array([names.index(line) for line in [*lines, *(line for line, _ in fixed)]])
    packet, movable = np.array(chosen), line_of[: len(lines)]
    for _ in lines:
        room = np.array(capacities)[packet]
        every = np.concatenate([room, [capacity for _, capacity in fixed]])
        excess = np.bincount(line_of, every - every.mean())
        short = (excess < -TOLERANCE * every.mean() * np.bincount(line_of))[movable]
        moved = room[None, :] - room[:, None]
        gain = moved * (excess[movable][None, :] - excess[movable][:, None] - moved)
        useful = short[:, None] & (moved > 0) & (gain > 1e-9)
        if not useful.any():
            break
        times = minutes[:, packet]
        delay = times + times.T - times.diagonal()[:, None] - times.diagonal()[None, :]
        price = np.where(useful, (delay + 1) / np.maximum(moved, 1e-9), np.inf)
        a, b = np.unravel_index(price.argmin(), price.shape)
        packet[[a, b]] = packet[[b, a]]
    return [int(n) for n in packet]
