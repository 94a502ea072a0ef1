"""The riders who wait at one station."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from busbridge.simulation.outage.riders.reckoning import Lift, Reckoning


class Queue:
    """A rider is a time of joining, in the list for a goal.

    Riders with one goal think alike, so those who tire and those who board are at its front. The
    tired are cleared out only when it matters, and are then booked at the time when they left.
    """

    def __init__(self, here: int, room: float, reckoning: Reckoning) -> None:
        self.here, self.room = here, room
        self.joined_min: list[list[float]] = [[] for _ in reckoning.patience_min[here]]
        self.crowd = self.peak = 0
        self.waits_min = array("d")
        """Those that are over, without any part that was before the run began."""
        self.tired = self.turned_away = self.left_behind = 0
        self.leavers_finish_min = 0.0
        """The sum of the times at which those who left reach their destinations."""
        self._passed_up_to_min = [-math.inf] * len(self.joined_min)
        self.reckon(reckoning)

    def reckon(self, reckoning: Reckoning) -> None:
        self._patience_min = reckoning.patience_min[self.here]
        self._without_bus_min = reckoning.without_bus_min[self.here]
        self._none_tire_before_min = 0.0

    def has_room(self, now_min: float) -> bool:
        if self.crowd + 1 > self.room:
            self.clear_tired(now_min)
        return self.crowd + 1 <= self.room

    def turn_away(self, arrives_min: float) -> None:
        """Books a rider who finds the station full, and gets there by another way at this time."""
        self.turned_away += 1
        self.leavers_finish_min += arrives_min

    def let_go(self, goal: int, now_min: float, minutes: float, *, tired: bool) -> None:
        """The first rider with this goal leaves by a way that takes so long."""
        self.waits_min.append(now_min - max(self.joined_min[goal].pop(0), 0))
        self.leavers_finish_min += now_min + minutes
        self.tired += tired
        self.crowd -= 1

    def put(self, goal: int, now_min: float) -> None:
        """Adds a rider, even without room. The time is negative for one who came before the run."""
        joined = self.joined_min[goal]
        if not joined:
            self._none_tire_before_min = min(self._none_tire_before_min, now_min + self._patience_min[goal])
        joined.append(now_min)
        self.crowd += 1

    def clear_tired(self, now_min: float) -> None:
        if now_min > self._none_tire_before_min:
            soonest_min = math.inf
            for goal, joined in enumerate(self.joined_min):
                if joined:
                    patience_min = self._patience_min[goal]
                    if count := bisect_left(joined, now_min - patience_min):
                        left_min = [max(since_min + patience_min, 0) for since_min in joined[:count]]
                        self.waits_min.extend([min(at_min, patience_min) for at_min in left_min])
                        self.leavers_finish_min += sum(left_min) + count * self._without_bus_min[goal]
                        self.tired += count
                        self.crowd -= count
                        del joined[:count]
                    if joined and joined[0] + patience_min < soonest_min:
                        soonest_min = joined[0] + patience_min
            self._none_tire_before_min = soonest_min
        if self.crowd > self.peak:
            self.peak = self.crowd

    def board(self, lifts: Sequence[Lift], places: int, now_min: float) -> list[tuple[Lift, int]]:
        """First come, first served, of those who want this bus. Gives how many take each lift."""
        self.clear_tired(now_min)
        willing = [
            (lift, count)
            for lift in lifts
            if (joined := self.joined_min[lift.goal])
            and (count := bisect_right(joined, now_min - lift.after_min))
        ]
        if sum(count for _, count in willing) > places:
            willing = self._earliest(willing, places)
        for lift, count in willing:
            joined = self.joined_min[lift.goal]
            self.waits_min.extend([now_min - since if since > 0 else now_min for since in joined[:count]])
            self.crowd -= count
            del joined[:count]
        return willing

    def _earliest(self, willing: list[tuple[Lift, int]], places: int) -> list[tuple[Lift, int]]:
        fronts = [self.joined_min[lift.goal][: min(count, places + 1)] for lift, count in willing]
        first_refused_min = sorted([since_min for front in fronts for since_min in front])[places]
        counts = [bisect_left(front, first_refused_min) for front in fronts]
        # Riders off one bus joined at the same instant, and some of them may still fit.
        spare, taken = places - sum(counts), []
        for (lift, wanting), front, count in zip(willing, fronts, counts, strict=True):
            tied = min(spare, bisect_right(front, first_refused_min) - count)
            spare, count = spare - tied, count + tied
            if count:
                taken.append((lift, count))
            joined = self.joined_min[lift.goal]
            passed_before = bisect_right(joined, self._passed_up_to_min[lift.goal])
            if wanting > max(count, passed_before):
                self.left_behind += wanting - max(count, passed_before)
                self._passed_up_to_min[lift.goal] = joined[wanting - 1]
        return taken
