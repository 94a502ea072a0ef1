"""This module gathers the runs and blocks around a moment, which may belong to two service days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from busbridge.railway.buses.blocks import Block, blocks_of
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.buses.runs import Run, runs_on, stand_in

_AROUND_S = 6 * 3600


@dataclass(frozen=True)
class _Day:
    runs: Sequence[Run]
    blocks: Sequence[Block]
    stand_in: date | None


class Workings:
    """The workings are all the runs and blocks around one moment, by route and by trip."""

    def __init__(self, buses: BusTimetable, days: Sequence[_Day]) -> None:
        self.buses = buses
        self.blocks = [block for day in days for block in day.blocks]
        self.block_of = {run: block for block in self.blocks for run in block.runs}
        self.stand_ins = {day.runs[0].day: day.stand_in for day in days if day.runs and day.stand_in}
        """For each day that the timetable does not cover, the day that stands in."""
        self.of_route: dict[str, list[Run]] = defaultdict(list)
        self.of_trip: dict[str, list[Run]] = defaultdict(list)
        for run in (run for day in days for run in day.runs):
            self.of_route[run.trip.route_id].append(run)
            self.of_trip[run.trip.id].append(run)

    def find(self, trip_id: str, day: date, start_time: str) -> Run | None:
        runs = self.of_trip.get(trip_id, ())
        return next((run for run in runs if run.day == day and run.start_time == start_time), None)


class BusDays:
    """This gives the workings around any moment, and works out each service day only once."""

    def __init__(self, buses: BusTimetable) -> None:
        self.buses = buses
        self._day = lru_cache(maxsize=4)(self._work_out)
        self._joined = lru_cache(maxsize=2)(self._join)

    def around(self, at: datetime) -> Workings:
        return self._joined(self.buses.dates_between(at.timestamp() - _AROUND_S, at.timestamp() + _AROUND_S))

    def _join(self, days: tuple[date, ...]) -> Workings:
        return Workings(self.buses, [self._day(day) for day in days])

    def _work_out(self, day: date) -> _Day:
        other = stand_in(self.buses, day)
        runs = runs_on(self.buses, day, other or day)
        return _Day(runs, blocks_of(self.buses, runs), other)
