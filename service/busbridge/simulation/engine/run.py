"""A run of the simulator is advanced in steps, and can be read between them without being disturbed."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.streets import Streets
from busbridge.simulation.engine.totals import WAIT_STEP_MIN, QueueSeries, RunTotals
from busbridge.solver.problem.model import Problem


class SimulationRun:
    """A run has streets and riders. A subclass puts buses on the streets, and prices what they did."""

    def __init__(self, problem: Problem, streets: Streets, riders: RiderJourneys) -> None:
        self._problem, self._streets, self._riders = problem, streets, riders
        self._samples: dict[float, tuple[list[int], ...]] = {}

    @property
    def now_min(self) -> float:
        return self._streets.clock.now

    def advance(self, to_min: float) -> None:
        if to_min > self.now_min:
            self._streets.clock.run(to_min)
        self._riders.catch_up(to_min)
        for queue in self._riders.queues:
            queue.clear_tired(to_min)

    def crowds(self) -> list[int]:
        """This and the next two are by station, in the problem's order."""
        return [queue.crowd for queue in self._riders.queues]

    def peak_crowds(self) -> list[int]:
        return [queue.peak for queue in self._riders.queues]

    def buses_queueing(self) -> list[int]:
        return [kerb.queueing for kerb in self._streets.kerbs]

    def sample_at(self, minute: float) -> None:
        """Advances to this minute, and notes the queues for `sampled`."""
        self.advance(minute)
        self._samples[minute] = self.crowds(), self.peak_crowds(), self.buses_queueing()

    def sampled(self) -> QueueSeries:
        crowds, peak_crowds, buses_queueing = np.array([*self._samples.values()], float).swapaxes(0, 1)
        return QueueSeries(np.array([*self._samples], float), crowds, peak_crowds, buses_queueing)

    def gaps_min(self, line_id: str) -> list[list[float]]:
        """Between departures so far, for each of the line's stops and directions."""
        departures = self._streets.departures_min
        return [np.diff(times).tolist() for (line, *_), times in departures.items() if line == line_id]

    def headway_cv(self) -> dict[str, float]:
        """By line: the variation of those gaps, averaged over its calls."""
        by_call = defaultdict(list)
        for line in self._problem.lines:
            for gaps in self.gaps_min(line.id):
                if len(gaps) > 1 and any(gaps):
                    by_call[line.id].append(np.std(gaps, ddof=1) / np.mean(gaps))
        return {line_id: float(np.mean(each)) for line_id, each in by_call.items()}

    def _totals(
        self,
        cost: float,
        passenger_min: float,
        riding_min: float,
        trips: Mapping[str, float],
        last_min: float,
    ) -> RunTotals:
        """Up to now. `last_min` is when the run ends, so that all of its totals have one shape."""
        queues, kerbs = self._riders.queues, self._streets.kerbs
        waits, steps = (
            [queue.waits_min(self.now_min) for queue in queues],
            round(last_min / WAIT_STEP_MIN) + 1,
        )
        waiting_min = np.array([each.sum() for each in waits])
        return RunTotals(
            cost=cost,
            passenger_min=passenger_min,
            riding_min=riding_min,
            minutes=self.now_min,
            trips=np.array([trips.get(line.id, 0) for line in self._problem.lines], float),
            waiting_min=waiting_min,
            crowd_min=waiting_min,
            waits=np.array([np.bincount(np.rint(w / WAIT_STEP_MIN).astype(int), None, steps) for w in waits]),
            tired=np.array([queue.counts.tired for queue in queues], float),
            turned_away=np.array([queue.counts.turned_away for queue in queues], float),
            left_behind=np.array([queue.counts.left_behind for queue in queues], float),
            calls=np.array([kerb.calls for kerb in kerbs], float),
            berth_queue_min=np.array([kerb.queued_min for kerb in kerbs]),
            blocked_min=np.array([kerb.blocked_min for kerb in kerbs]),
            in_street=np.array([kerb.in_street for kerb in kerbs], float),
        )
