"""A full bus lengthens the wait, by a convex piecewise-linear curve."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints

TANGENT_LOADS = 1 - np.geomspace(0.9, 0.003, 44)
"""Closer together towards a full bus, where the curve bends most."""


def tangents(headway_cv: float, capacity: float, loads: Floats = TANGENT_LOADS) -> tuple[Floats, Floats]:
    """Slopes and offsets: `boarding * crowding >= slope * boarding - offset * room`, from load zero up."""
    spread = headway_cv**2 + 1 / capacity
    decay = 2 / (3 * spread)
    backlog = spread / (1 + headway_cv**2) * loads / (1 - loads) * np.exp(-decay * (1 - loads) / loads)
    growth = backlog * (1 / (loads * (1 - loads)) + decay / loads**2)
    return np.append(1, 1 + backlog + loads * growth), np.append(0, loads**2 * growth)


@dataclass(frozen=True)
class WaitCurve:
    """This is the wait as a function of the load, given by the corners of its tangents' envelope.

    Sharing out a call's free room between corners needs two rows a call; the tangents need one each.
    """

    load: Floats
    """Boarders for each free place, from 0 to 1."""
    waits: Floats
    """Uncrowded waits suffered for each free place."""
    offset: Floats
    """Of the tangent that leads up to each corner but the first."""

    @classmethod
    def of(cls, headway_cv: float, capacity: float) -> "WaitCurve":
        slope, offset = tangents(headway_cv, capacity)
        distinct = np.append(True, np.diff(slope) > 1e-7)
        slope, offset = slope[distinct], offset[distinct]
        load = np.append(np.diff(offset) / np.diff(slope), 1)
        return cls(np.append(0, load), np.append(0, slope * load - offset), offset)

    def corner_at(self, room_price: Floats) -> Ints:
        """The cheapest corner to board at, when a free place costs this many uncrowded waits."""
        return np.searchsorted(self.offset, room_price, side="right")

    def boarding_price(self, wait_min: Floats, room_min: Floats) -> tuple[Floats, Ints]:
        """What one more boarder costs, in waiting and in room, and the corner at which they board."""
        corner = self.corner_at(room_min / wait_min)
        return (wait_min * self.waits[corner] + room_min) / self.load[corner], corner
