"""This module counts what the routes have lost so far, and says whether they can lose more."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import floor, inf

from busbridge.dispatch.borrowing.headways import Headways, RouteTraffic
from busbridge.dispatch.borrowing.ridership import Ridership
from busbridge.dispatch.borrowing.sightings import RunSightings
from busbridge.railway.buses.day import Workings
from busbridge.railway.buses.runs import Run
from busbridge.settings.borrowing import BorrowingSettings

Cut = tuple[Run, int]
"""A run, and the call from which it is not worked."""

_AROUND_S = 5 * 3600
"""Beyond the longest headway that may be set."""
_CHANGE_MIN = 5
"""What being put off a bus costs a rider, besides the wait."""


class Ledger:
    """A ledger holds the runs that are cancelled so far, and prices and checks any more."""

    def __init__(
        self,
        workings: Workings,
        seen: RunSightings,
        ridership: Ridership,
        settings: BorrowingSettings,
        capacity: float,
        window_s: tuple[float, float],
    ) -> None:
        self._workings, self._ridership, self._settings = workings, ridership, settings
        self._capacity, self._window_s = capacity, window_s
        self._late_s = {each.run: each.late_s for own in seen.seen.values() for each in own}
        self._headways: dict[str, Headways] = {}
        self.counted: set[str] = set()
        """The routes looked at whose riders were counted, not estimated."""
        self.gone = {run for block in seen.unseen for run in block.runs if run.ends_s > window_s[0]}
        """Cancelled, or not to be relied on."""
        self.kept: set[Run] = set()
        """They take on the riders of a bus that was cut short."""
        self.away: dict[str, set[str]] = defaultdict(set)
        """By route, the buses that miss a trip of it."""
        now, then = (
            Counter(b.runs[b.position(s)].trip.route_id for b in workings.blocks if b.at_work(s))
            for s in window_s
        )
        self.buses = now & then
        """By route, the fewer of those at work at the two ends of the time."""

    def spare(self, route_id: str) -> int:
        return floor(self._settings.max_share * self.buses[route_id] + 1e-9) - len(self.away[route_id])

    def rider_min(self, cuts: Sequence[Cut]) -> list[float]:
        """Each on top of those before it. Nothing is entered."""
        lost = []
        with self._trying(cuts):
            for run, call in cuts:
                route = self._of(run)
                waiting = route.rider_min(run, call, self.gone) if self._is_near(run) else 0
                lost.append(waiting + _CHANGE_MIN * route.aboard(run, call) if call else waiting)
                self.gone.add(run)
        return lost

    def gaps_min(self, cuts: Sequence[Cut]) -> list[tuple[float, float]]:
        """With all of them made: the gap that each leaves, and the usual one."""
        with self._trying(cuts):
            self.gone.update(run for run, _ in cuts)
            return [
                self._of(run).gap_min(run, self.gone) if self._is_near(run) else (inf, 0) for run, _ in cuts
            ]

    def allows(self, cuts: Sequence[Cut]) -> bool:
        longest_min = self._settings.max_headway_min + 1e-6
        needed = not self.kept.isdisjoint(run for run, _ in cuts)
        return not needed and all(gap_min <= longest_min for gap_min, _ in self.gaps_min(cuts))

    def follower(self, run: Run, call: int) -> tuple[Run, int, float] | None:
        """The run that takes its riders on from there, its call and the wait: if soon enough."""
        found = self._of(run).follower(run, call, self.gone) if self._is_near(run) else None
        return found if found and found[2] <= self._settings.set_down_wait_min * 60 else None

    @contextmanager
    def _trying(self, cuts: Sequence[Cut]) -> Iterator[None]:
        running = {run for run, _ in cuts} - self.gone
        yield
        self.gone -= running

    def _is_near(self, run: Run) -> bool:
        return run.ends_s >= self._window_s[0] - _AROUND_S and run.leaves_s <= self._window_s[1] + _AROUND_S

    def _of(self, run: Run) -> Headways:
        route_id, of_route = run.trip.route_id, self._workings.of_route
        if route_id not in self._headways:
            runs = [run for run in of_route[route_id] if self._is_near(run)]
            if counted := self._ridership.counted(route_id, lambda id_: of_route.get(id_, ())):
                self.counted.add(route_id)
            riders = {run: counted[run] if run in counted else self._ridership.estimated(run) for run in runs}
            traffic = RouteTraffic(riders, self._late_s, self._window_s, self._capacity)
            self._headways[route_id] = Headways(self._workings.buses.listing.patterns, runs, traffic)
        return self._headways[route_id]
