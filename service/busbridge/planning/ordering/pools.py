"""Which buses each incident may draw on, given how many it is to have.

An incident either gives buses up to others or takes theirs, never both. So if those that give are published
first, no bus is ever in two plans.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from busbridge.dispatch.fleet.duties import holders
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.sharing import in_proportion
from busbridge.planning.design.job import Job
from busbridge.planning.design.scene import Scene


@dataclass(frozen=True)
class Pools:
    kept_for: Mapping[Job, Sequence[Bus]]
    unclaimed: Sequence[Bus]
    """In no plan. Any incident may take those that the ones before it have not."""

    def for_job(
        self, job: Job, before: Collection[Job], used: Collection[str], held: Collection[str]
    ) -> list[Bus]:
        """`used` are the buses that those `before` took, and `held` those that were in some plan."""
        passed_on = (bus for other in self.kept_for if other in before for bus in self.kept_for[other])
        spare = (*self.unclaimed, *(bus for bus in passed_on if bus.id not in held))
        return [*self.kept_for[job], *(bus for bus in spare if bus.id not in used)]


def pools_for(scene: Scene, shares: Mapping[Job, int], idle: Sequence[Job] = ()) -> Pools:
    """Each keeps its own, up to its share. The rest go where they can be soonest."""
    holder = holders(scene.published)
    own: dict[Job, list[Bus]] = {job: [] for job in (*shares, *idle)}
    jobs, loose = {job.id: job for job in own}, []
    for bus in sorted(scene.available.buses, key=lambda bus: not scene.where.spot(bus).on_road):
        if bus.id not in holder:
            loose.append(bus)
        elif job := jobs.get(holder[bus.id]):
            own[job].append(bus)
    wants = {job: share - len(own[job]) for job, share in shares.items() if share > len(own[job])}
    surplus = [bus for job, buses in own.items() for bus in buses[shares.get(job, 0) :]]
    drafted = _draft(scene, wants, [*loose, *surplus])
    taken = {bus.id for buses in drafted.values() for bus in buses}
    kept = {job: [*(b for b in own[job] if b.id not in taken), *drafted.get(job, ())] for job in shares}
    return Pools(kept, [bus for bus in loose if bus.id not in taken])


def _draft(scene: Scene, wants: Mapping[Job, int], buses: Sequence[Bus]) -> dict[Job, list[Bus]]:
    """Each incident's seats are at its stations, in proportion to the riders who start there."""
    if not (wants and buses):
        return {}
    free_min = np.array([(scene.where.spot(bus).free_at - scene.at).total_seconds() / 60 for bus in buses])
    seats, columns = [], []
    for job, count in wants.items():
        riders = {stop: sum(row.values()) for stop, row in job.base.demand.items()}
        drives_min = np.array(scene.where.drives_min(buses, list(riders)))
        columns.append(np.repeat(drives_min, in_proportion(list(riders.values()), count), axis=1))
        seats += [job] * count
    drafted: dict[Job, list[Bus]] = {job: [] for job in wants}
    for bus, seat in zip(*linear_sum_assignment(np.hstack(columns) + free_min[:, None]), strict=True):
        drafted[seats[seat]].append(buses[bus])
    return drafted
