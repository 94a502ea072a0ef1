"""This builds the arrays of the riders who are already there when an outage starts."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from busbridge.solver.problem.outage import ArrivingRiders, Outage, QueuedRiders

Floats = NDArray[np.float64]


class StartingArrays:
    """The starting riders of one outage. `rate` is by station and goal."""

    def __init__(self, outage: Outage, ids: Sequence[str], told: Sequence[bool], rate: Floats) -> None:
        self._outage, self._ids, self._told, self._rate = outage, ids, list(told), rate
        self._number = {station: n for n, station in enumerate(ids)}
        self._destinations: int = rate.shape[1] // len(told)

    def waiting(self) -> Floats:
        """By journey, those who reach a station at minute 0 and have yet to choose their way.

        The head start is among them only if some station has a count in its place.
        """
        outage, per_min = self._outage, self._rate.sum(axis=1)
        riders = np.array([outage.waiting.get(station, 0) for station in self._ids])
        minutes = np.divide(riders, per_min, out=np.zeros(len(per_min)), where=per_min > 0)
        if outage.counted:
            minutes += outage.head_start_min * outage.days[0].demand * (outage.demand_profile or (1,))[0]
            minutes[[self._number[station] for station in outage.counted]] = 0
        return np.asarray((self._rate * minutes[:, None]).flatten())

    def queued(self, worth_waiting: NDArray[np.bool_]) -> Floats:
        """Running totals of those in a queue, by journey, with a row for each minute that any has waited.

        A count at a station with no known queue is shared among its journeys that are `worth_waiting` for.
        """
        groups, counted = self._outage.queued, self._outage.counted
        spans = [max(math.ceil(group.waited_min), 1) for group in groups]
        joining = np.zeros((1 + max(spans, default=bool(counted)), *self._rate.shape))
        for group, span in zip(groups, spans, strict=True):
            joining[-span:, self._number[group.station], self._goal(group)] += group.riders / span
        for station, riders in counted.items():
            here = self._number[station]
            if joining[:, here].sum() < 1:
                elsewhere = np.arange(self._rate.shape[1]) % self._destinations != here
                shares = (self._rate[here] * worth_waiting[here], self._rate[here], elsewhere)
                joining[:, here], joining[-1, here] = 0, next((each for each in shares if each.any()), 0)
            joining[:, here] *= riders / (joining[:, here].sum() or 1)
        return np.asarray(joining.reshape(len(joining), -1).cumsum(axis=0))

    def arriving(self) -> Floats:
        """By minute and journey, for as many minutes as any come before the last ending."""
        groups = [group for group in self._outage.arriving if group.after_min < self._outage.last_min]
        riders = np.zeros((max((int(group.after_min) + 1 for group in groups), default=0), *self._rate.shape))
        for group in groups:
            riders[int(group.after_min), self._number[group.station], self._goal(group)] += group.riders
        return riders.reshape(len(riders), self._rate.size)

    def aboard(self) -> Floats:
        """By trip under way, and the station at which they get off."""
        riders = [
            [trip.getting_off.get(station, 0) for station in self._ids] for trip in self._outage.under_way
        ]
        return np.array(riders, float).reshape(-1, len(self._ids))

    def delay_min(self, queued: Floats, aboard: Floats, train_min: Floats) -> float:
        """The ride to each bus's next stop, less the train's time, with which every rider is credited."""
        trips, kept = self._outage.under_way, slice(self._destinations)
        by_train_min = train_min[[self._number[trip.stop] for trip in trips], kept]
        riding_min = aboard.sum(axis=1) @ [trip.at_min for trip in trips]
        return float(riding_min - (aboard[:, kept] * by_train_min).sum() - queued[-1] @ train_min.ravel())

    def _goal(self, group: QueuedRiders | ArrivingRiders) -> int:
        """Where the outage has only one kind of rider, these are of that kind."""
        kind = self._told.index(group.told) if group.told in self._told else 0
        return kind * self._destinations + self._number[group.destination]
