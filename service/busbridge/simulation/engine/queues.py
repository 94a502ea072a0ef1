"""Riders wait at a station until a bus takes them or their patience runs out."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from busbridge.simulation.engine.tables import Floats


class RideOffer(NamedTuple):
    """This is what one bus offers to one group of a station's queue."""

    group: int
    off_at: int
    goal: int
    """Theirs when they get off."""
    after_min: float = 0
    """Riders take it once they have waited so long."""


@dataclass
class QueueCounts:
    """These count what has become of a station's riders."""

    waits_min: "array[float]" = field(default_factory=lambda: array("d"))
    """Those that are over, without any part that was before the run began."""
    tired: int = 0
    """They left after waiting."""
    turned_away: int = 0
    """They left without waiting."""
    left_behind: int = 0
    """A full bus went without them."""
    leavers_finish_min: float = 0
    """The sum of the times at which those who left reach their destinations."""


class StationQueue:
    """A station's queue has groups of riders who think alike. A rider is a time of joining, in a group.

    Those who tire and those who board are therefore at a group's front. The tired are cleared out only when
    it matters, and are then booked at the time when they left.
    """

    def __init__(self, here: int, room: float) -> None:
        self.here, self.room = here, room
        self.crowd = self.peak = 0
        self.counts, self._uncounted = QueueCounts(), QueueCounts()
        """The second is for riders who only take up room."""
        self.joined_min: list[list[float]] = []
        """By group, as are the next four."""
        self._patience_min: list[float] = []
        self._without_bus_min: list[float] = []
        self._passed_up_to_min: list[float] = []
        self._counts: list[QueueCounts] = []
        self._none_tire_before_min = 0.0

    def add_group(self, patience_min: float, without_bus_min: float, counted: bool = True) -> int:
        """Its riders leave after waiting so long, by a way that takes so long. Gives its number."""
        self.joined_min.append([])
        self._patience_min.append(patience_min)
        self._without_bus_min.append(without_bus_min)
        self._passed_up_to_min.append(-math.inf)
        self._counts.append(self.counts if counted else self._uncounted)
        return len(self.joined_min) - 1

    def has_room(self, now_min: float) -> bool:
        if self.crowd + 1 > self.room:
            self.clear_tired(now_min)
        return self.crowd + 1 <= self.room

    def turn_away(self, arrives_min: float) -> None:
        """Books a rider who finds the station full, and gets there by another way at this time."""
        self.counts.turned_away += 1
        self.counts.leavers_finish_min += arrives_min

    def let_go(self, group: int, now_min: float, minutes: float, *, tired: bool) -> None:
        """The first rider of this group leaves by a way that takes so long."""
        counts = self._counts[group]
        counts.waits_min.append(now_min - max(self.joined_min[group].pop(0), 0))
        counts.leavers_finish_min += now_min + minutes
        counts.tired += tired
        self.crowd -= 1

    def put(self, group: int, now_min: float) -> None:
        """Adds a rider, even without room. The time is negative for one who came before the run."""
        joined = self.joined_min[group]
        if not joined:
            self._none_tire_before_min = min(self._none_tire_before_min, now_min + self._patience_min[group])
        joined.append(now_min)
        self.crowd += 1

    def clear_tired(self, now_min: float) -> None:
        if now_min > self._none_tire_before_min:
            soonest_min = math.inf
            for group, joined in enumerate(self.joined_min):
                if joined:
                    patience_min, counts = self._patience_min[group], self._counts[group]
                    if count := bisect_left(joined, now_min - patience_min):
                        left_min = [max(since_min + patience_min, 0) for since_min in joined[:count]]
                        counts.waits_min.extend([min(at_min, patience_min) for at_min in left_min])
                        counts.leavers_finish_min += sum(left_min) + count * self._without_bus_min[group]
                        counts.tired += count
                        self.crowd -= count
                        del joined[:count]
                    if joined and joined[0] + patience_min < soonest_min:
                        soonest_min = joined[0] + patience_min
            self._none_tire_before_min = soonest_min
        if self.crowd > self.peak:
            self.peak = self.crowd

    def willing(self, offers: Sequence[RideOffer], now_min: float) -> list[tuple[RideOffer, int]]:
        """How many would take each offer."""
        self.clear_tired(now_min)
        return [
            (offer, count)
            for offer in offers
            if (joined := self.joined_min[offer.group])
            and (count := bisect_right(joined, now_min - offer.after_min))
        ]

    def board(self, offers: Sequence[RideOffer], places: int, now_min: float) -> list[tuple[RideOffer, int]]:
        """First come, first served, of those who want this bus. Gives how many take each offer."""
        willing = self.willing(offers, now_min)
        if sum(count for _, count in willing) > places:
            willing = self._earliest(willing, places)
        for offer, count in willing:
            joined, waits_min = self.joined_min[offer.group], self._counts[offer.group].waits_min
            waits_min.extend([now_min - since if since > 0 else now_min for since in joined[:count]])
            self.crowd -= count
            del joined[:count]
        return willing

    def waits_min(self, now_min: float, *, counted: bool = True) -> Floats:
        """Every wait so far, whether or not it is over, of the riders who are counted or of the others."""
        counts = self.counts if counted else self._uncounted
        groups = (joined for joined, its in zip(self.joined_min, self._counts, strict=True) if its is counts)
        return np.concatenate([counts.waits_min, *(now_min - np.clip(joined, 0, None) for joined in groups)])

    def _earliest(self, willing: list[tuple[RideOffer, int]], places: int) -> list[tuple[RideOffer, int]]:
        fronts = [self.joined_min[offer.group][: min(count, places + 1)] for offer, count in willing]
        first_refused_min = sorted([since_min for front in fronts for since_min in front])[places]
        counts = [bisect_left(front, first_refused_min) for front in fronts]
        # Riders off one bus joined at the same instant, and some of them may still fit.
        spare, taken = places - sum(counts), []
        for (offer, wanting), front, count in zip(willing, fronts, counts, strict=True):
            tied = min(spare, bisect_right(front, first_refused_min) - count)
            spare, count = spare - tied, count + tied
            if count:
                taken.append((offer, count))
            joined = self.joined_min[offer.group]
            passed_before = bisect_right(joined, self._passed_up_to_min[offer.group])
            if wanting > max(count, passed_before):
                self._counts[offer.group].left_behind += wanting - max(count, passed_before)
                self._passed_up_to_min[offer.group] = joined[wanting - 1]
        return taken
