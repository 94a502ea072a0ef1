"""Ranks the lines that do not run by what they might save, without paying for an LP."""

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, totals
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.riders.flow import Flow
from busbridge.solver.riders.prices import cheapest_journeys

TRIAL_SHARES = np.array([0.08, 0.15, 0.25, 0.4, 0.6, 0.9])
"""Of a line's most runs."""
USABLE_LOAD = 0.8
"""Beyond this, crowding takes away what a new line gains."""
STRETCHES = 3
"""Riders compete for places before the busiest call, across it, or after it."""


class Openings:
    """This ranks the lines that could be opened. A way is one direction of one line."""

    def __init__(self, instance: Instance, allowed: Flags) -> None:
        self._instance = instance
        self._lines = np.flatnonzero(allowed & (instance.max_runs > 0))
        self._steps, self._ways = instance.calls.in_step(self._lines)
        self._runs = np.ceil(instance.max_runs[self._lines, None] * TRIAL_SHARES)

    def ranked(self, flow: Flow) -> tuple[Ints, Floats]:
        """Lines from the most promising down, with runs to try."""
        instance, lines, runs = self._instance, self._lines[:, None], self._runs
        running = np.maximum(flow.runs, 0.01)
        journey_min = cheapest_journeys(instance, flow.service, running, flow.prices).journey_min
        packets = runs * instance.packets_per_run[lines]
        saving = self._time_saved(journey_min) - instance.line_cost(lines, runs, packets)
        use, kerb = instance.kerb_use[lines], flow.prices.kerb
        saving -= packets * flow.prices.packet + runs * (use @ np.maximum(kerb, 0))
        saving -= np.minimum(runs[..., None] * use, instance.least_calls) @ np.minimum(kerb, 0)
        rows, best = np.arange(len(runs)), saving.argmax(axis=1)
        order = np.argsort(-saving[rows, best], kind="stable")
        order = order[~np.isin(self._lines[order], flow.service.lines)]
        return self._lines[order], runs[order, best[order]]

    def _time_saved(self, journey_min: Floats) -> Floats:
        """By line and trial. Where more riders would gain than fit, those who gain most are taken."""
        instance, runs = self._instance, self._runs
        by_way = self._journeys_by_way(journey_min)[self._ways]
        quicker_min = journey_min - by_way.min(axis=1)
        least_min = instance.lone_wait_min / runs[:, -1, None, None]
        line, start, goal = np.nonzero((quicker_min > least_min) & (instance.demand > 0))
        way = self._ways[line, by_way[line, :, start, goal].argmin(axis=1)]
        riders = instance.demand[start, goal]
        queue = way * STRETCHES + self._stretches(journey_min, way, start, goal, riders)
        queues = (self._ways[:, :, None] * STRETCHES + np.arange(STRETCHES)).reshape(
            len(runs), 1, 2 * STRETCHES
        )
        places, wait_min = (
            USABLE_LOAD * instance.capacity * runs[..., None],
            instance.lone_wait_min / runs[..., None],
        )
        return np.asarray(
            _best_served(queue, quicker_min[line, start, goal], riders, queues, places, wait_min).sum(axis=2)
        )

    def _journeys_by_way(self, journey_min: Floats) -> Floats:
        """By way, start and destination: the quickest journey with one ride on it and no wait for that."""
        calls, journey_min = self._instance.calls, journey_min.astype(np.float32)
        aboard = np.full((self._ways.size, len(journey_min)), np.inf, np.float32)
        best = np.full((self._ways.size, *journey_min.shape), np.inf, np.float32)
        for step in self._steps:
            boarded, quickest = aboard[: len(step)], best[: len(step)]
            np.minimum(boarded, journey_min.T[calls.stop[step]] - calls.depart_min[step, None], out=boarded)
            onward = (journey_min[calls.next_stop[step]] + calls.reach_min[step, None]).astype(np.float32)
            np.minimum(quickest, boarded[:, :, None] + onward[:, None, :], out=quickest)
        return best

    def _stretches(self, journey_min: Floats, way: Ints, start: Ints, goal: Ints, riders: Floats) -> Ints:
        """Each trip's stretch of its way, if it gets on and off at the stops nearest to its own."""
        calls, count = self._instance.calls, len(self._steps) + 1
        to_stop, from_stop = np.full((2, count, self._ways.size, len(journey_min)), np.inf, np.float32)
        for position, step in enumerate(self._steps):
            to_stop[position, : len(step)] = journey_min.T[calls.stop[step]]
            from_stop[position, : len(step)] = journey_min[calls.next_stop[step]]
        board = to_stop.argmin(axis=0)[way, start]
        last = np.maximum(from_stop.argmin(axis=0)[way, goal], board)
        on, off = (totals(way * count + at, riders, self._ways.size * count) for at in (board, last + 1))
        busiest = (on - off).reshape(-1, count).cumsum(axis=1).argmax(axis=1)[way]
        return np.asarray((last >= busiest).astype(int) + (board > busiest))


def _best_served(
    queue: Ints, gain_min: Floats, riders: Floats, queues: Ints, places: Floats, wait_min: Floats
) -> Floats:
    """What each of `queues` gains, net of the wait, when its places go to those who gain most."""
    span = float(gain_min.max(initial=0)) + 1
    key = (queue + 1) * span - gain_min
    order = np.argsort(key)
    counted, gained = (np.append(0, np.cumsum(part[order])) for part in (riders, riders * gain_min))
    first = np.searchsorted(key[order], queues * span)
    willing = np.searchsorted(key[order], (queues + 1) * span - np.minimum(wait_min, span))
    taken = np.minimum(counted[willing] - counted[first], places)
    return np.asarray(np.interp(counted[first] + taken, counted, gained) - gained[first] - taken * wait_min)
