"""Ranks the lines that do not run by what they might save, without paying for an LP."""

import numpy as np

from busbridge.solver.arrays import Flags, Floats, Ints, totals
from busbridge.solver.flow import Flow
from busbridge.solver.instance import Instance
from busbridge.solver.prices import cheapest_journeys

TRIAL_SHARES = np.array([0.08, 0.15, 0.25, 0.4, 0.6, 0.9])
"""Of a line's most runs."""
USABLE_LOAD = 0.8
"""Beyond this, crowding takes away what a new line gains."""


class Openings:
    def __init__(self, instance: Instance, allowed: Flags) -> None:
        self._instance = instance
        self._lines = np.flatnonzero(allowed & (instance.max_runs > 0))
        calls = instance.calls
        self._steps, self._by_line = calls.in_step(self._lines)
        self._runs = np.ceil(instance.max_runs[self._lines, None] * TRIAL_SHARES)
        # How often a place is refilled on the way: a guess, which only ranks.
        self._turnover = np.sqrt(np.diff(calls.first)[self._lines, None] / 2)

    def ranked(self, flow: Flow) -> tuple[Ints, Floats]:
        """Lines from the most promising down, with runs to try."""
        instance, lines, runs = self._instance, self._lines[:, None], self._runs
        running = np.maximum(flow.runs, 0.01)
        journey_min = cheapest_journeys(instance, flow.service, running, flow.prices).journey_min
        quicker_min = (journey_min - self._journeys_by_line(journey_min)).reshape(len(runs), journey_min.size)
        packets = runs * instance.packets_per_run[lines]
        saving = self._time_saved(quicker_min) - instance.line_cost(lines, runs, packets)
        saving -= packets * flow.prices.packet + runs * (instance.kerb_use[lines] @ flow.prices.kerb)
        rows, best = np.arange(len(runs)), saving.argmax(axis=1)
        order = np.argsort(-saving[rows, best], kind="stable")
        order = order[~np.isin(self._lines[order], flow.service.lines)]
        return self._lines[order], runs[order, best[order]]

    def _journeys_by_line(self, journey_min: Floats) -> Floats:
        """By line, start and destination: the quickest journey with one ride on it and no wait for that."""
        calls, journey_min = self._instance.calls, journey_min.astype(np.float32)
        aboard = np.full((self._by_line.size, len(journey_min)), np.inf, np.float32)
        best = np.full((self._by_line.size, *journey_min.shape), np.inf, np.float32)
        for step in self._steps:
            boarded, quickest = aboard[: len(step)], best[: len(step)]
            np.minimum(boarded, journey_min.T[calls.stop[step]] - calls.depart_min[step, None], out=boarded)
            onward = (journey_min[calls.next_stop[step]] + calls.reach_min[step, None]).astype(np.float32)
            np.minimum(quickest, boarded[:, :, None] + onward[:, None, :], out=quickest)
        return np.asarray(best[self._by_line].min(axis=1))

    def _time_saved(self, quicker_min: Floats) -> Floats:
        """By line and trial. Where more riders would gain than fit, those who gain most are taken."""
        instance = self._instance
        line, pair = np.nonzero((quicker_min > 0) & (instance.demand.ravel() > 0))
        riders, quicker_min = instance.demand.ravel()[pair], quicker_min[line, pair]
        wanting, saved = np.zeros((2, *self._runs.shape))
        for trial, runs in enumerate(self._runs.T):
            gain = np.maximum(quicker_min - (instance.lone_wait_min / runs)[line], 0)
            wanting[:, trial] = totals(line, riders * (gain > 0), len(runs))
            saved[:, trial] = totals(line, riders * gain, len(runs))
        places = 2 * USABLE_LOAD * instance.capacity * self._runs * self._turnover
        taken = places / np.maximum(wanting, places)
        return np.asarray(saved * taken * (2 - taken))
