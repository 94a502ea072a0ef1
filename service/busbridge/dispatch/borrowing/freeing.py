"""This module finds where and when a bus can leave its route."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.dispatch.borrowing.sightings import RunSighting
from busbridge.railway.buses.blocks import LONGEST_LAYOVER_S, Block
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.area import Floats

SETTING_DOWN_S = 60
_WORTH_CUTTING_S = 600
"""A bus that is nearer than this to the end of its trip takes its riders there."""
FASTEST_S_PER_KM = 100
"""Only to choose which drives to ask the roads about."""


@dataclass(frozen=True, eq=False)
class FreePoint:
    """This is the stop and the time at which a bus could leave its route."""

    block: Block
    run: Run
    """The last that it works."""
    call: int
    at_s: float
    sighting: RunSighting | None = None

    @property
    def cuts_short(self) -> bool:
        return self.call < len(self.run.template_s) - 1

    @property
    def later(self) -> Sequence[Run]:
        return self.block.runs[self.block.runs.index(self.run) + 1 :]


def freeings(
    block: Block, sighting: RunSighting | None, told_s: float, patterns: Sequence[Sequence[int]], km: Floats
) -> Iterator[FreePoint]:
    """At the end of the trip that it is on when told; and on the way, where it would get there soonest.

    `km` is from each stop to the nearest station that needs buses.
    """
    n = block.runs.index(sighting.run) if sighting else min(block.position(told_s), len(block.runs) - 1)
    late_s = sighting.late_s if sighting else 0
    while n + 1 < len(block.runs):
        leaves_s = max(block.runs[n].ends_s + late_s, block.runs[n + 1].leaves_s)
        if leaves_s > told_s:
            break
        n, late_s = n + 1, leaves_s - block.runs[n + 1].leaves_s
    if block.runs[n].leaves_s + late_s > told_s:
        if n == 0 or block.runs[n].leaves_s - block.runs[n - 1].ends_s > LONGEST_LAYOVER_S:
            return  # It is at its garage.
        n -= 1
    run = block.runs[n]
    times_s = run.times_s + late_s
    rests = n + 1 < len(block.runs) and block.runs[n + 1].leaves_s - run.ends_s <= LONGEST_LAYOVER_S
    if times_s[-1] < told_s and not rests:
        return  # It has gone there.
    yield FreePoint(block, run, len(times_s) - 1, max(float(times_s[-1]), told_s), sighting)
    ahead = np.flatnonzero((times_s >= told_s) & (times_s < times_s[-1] - _WORTH_CUTTING_S))
    if len(ahead := ahead[ahead > 0]):
        stops = np.array(patterns[run.trip.pattern])[ahead]
        # At this pace a bus that is heading the right way keeps its riders aboard.
        call = int(ahead[(times_s[ahead] + 3 * FASTEST_S_PER_KM * km[stops]).argmin()])
        yield FreePoint(block, run, call, float(times_s[call]) + SETTING_DOWN_S, sighting)
