"""This module decides which buses each incident may draw on, given how many it is to have.

An incident either gives buses up to others or takes theirs, never both. So if those that give are published
first, no bus is ever in two plans.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta
from itertools import chain

import numpy as np
from scipy.optimize import linear_sum_assignment

from busbridge.dispatch.fleet.duties import holders
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.sharing import in_proportion
from busbridge.planning.ordering.orders import IncidentOrders
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot


class BusPools:
    """These are the buses kept for each incident: its own, and others that can be there soonest."""

    def __init__(
        self, snapshot: NetworkSnapshot, shares: Sequence[IncidentShare], idle: Sequence[IncidentProblem]
    ) -> None:
        self._holder, counts = holders(snapshot.published), {share.incident: share.buses for share in shares}
        buses = sorted(snapshot.available.buses, key=lambda bus: not snapshot.where.spot(bus).on_road)
        own = {each: [b for b in buses if self._holder.get(b.id) == each.id] for each in (*counts, *idle)}
        loose = [bus for bus in buses if bus.id not in self._holder]
        wants = {each: count - len(own[each]) for each, count in counts.items() if count > len(own[each])}
        surplus = [bus for each, held in own.items() for bus in held[counts.get(each, 0) :]]
        drafted = _draft(snapshot.where, wants, [*loose, *surplus])
        taken = {bus.id for bus in chain(*drafted.values())}
        self._kept = {x: [*(b for b in own[x] if b.id not in taken), *drafted.get(x, ())] for x in counts}
        self._unclaimed = [bus for bus in loose if bus.id not in taken]

    def for_incident(self, incident: IncidentProblem, done: Sequence[IncidentOrders]) -> list[Bus]:
        """Those kept for it, and those in no plan that the incidents which are `done` have not taken."""
        before, used = {each.incident for each in done}, {bus_id for each in done for bus_id in each.by_bus}
        passed_on = (bus for other, kept in self._kept.items() if other in before for bus in kept)
        spare = (*self._unclaimed, *(bus for bus in passed_on if bus.id not in self._holder))
        return [*self._kept[incident], *(bus for bus in spare if bus.id not in used)]


def mean_capacity(
    snapshot: NetworkSnapshot, share: IncidentShare, number: int, standing: Collection[str]
) -> float:
    """The mean size of the buses that an incident would get: its own, then the soonest to each end in turn.

    The buses of the `standing` incidents are not to be had.
    """
    where, own = snapshot.where, share.incident.id
    holder = {bus_id: duty.incident_id for bus_id, duty in where.duties.items()}
    buses = [bus for bus in snapshot.available.buses if holder.get(bus.id) not in standing]
    ends = sorted({x.stops[end] for x in share.incident.problem.lines if x.standard for end in (0, -1)})
    if ends and len({bus.capacity for bus in buses}) > 1:
        rows = zip(buses, where.drives_min(buses, ends), strict=True)
        arrivals = {b.id: [where.spot(b).free_at + timedelta(minutes=n) for n in row] for b, row in rows}
        queues = [
            sorted(buses, key=lambda b: (holder.get(b.id) != own, arrivals[b.id][end], -b.capacity))
            for end in range(len(ends))
        ]
        buses = list(dict.fromkeys(chain.from_iterable(zip(*queues, strict=True))))
    chosen = buses[: max(number, 1)]
    return sum(bus.capacity for bus in chosen) / len(chosen) if chosen else share.bus_capacity


def _draft(
    where: Whereabouts, wants: Mapping[IncidentProblem, int], buses: Sequence[Bus]
) -> dict[IncidentProblem, list[Bus]]:
    """Assigns buses to incidents. Each wants them at its stations, in proportion to the riders there."""
    if not (wants and buses):
        return {}
    free_min = np.array([(where.spot(bus).free_at - where.at).total_seconds() / 60 for bus in buses])
    wanted_by, columns = [], []
    for incident, count in wants.items():
        riders = {stop: sum(row.values()) for stop, row in incident.problem.demand.items()}
        drives_min = np.array(where.drives_min(buses, list(riders)))
        columns.append(np.repeat(drives_min, in_proportion(list(riders.values()), count), axis=1))
        wanted_by += [incident] * count
    drafted: dict[IncidentProblem, list[Bus]] = {incident: [] for incident in wants}
    for bus, column in zip(*linear_sum_assignment(np.hstack(columns) + free_min[:, None]), strict=True):
        drafted[wanted_by[column]].append(buses[bus])
    return drafted
