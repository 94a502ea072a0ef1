"""The paper's own MILP, with its linearisation of the waiting (VII-1 to VII-4), as a baseline.

Riders flow by destination over the expanded graph. The boarders and through riders of one run are rounded to
the middle of a whole number, picked by one binary for each number and tied to the flows by big-M rows.
"""

import numpy as np

from busbridge.solver.encoded.waiting import tangents
from busbridge.solver.programmes.programme import NOWHERE, Programme

TANGENT_POINTS = 20


class PaperMilp:
    def __init__(self, problem, instance):
        self._instance, self.programme = instance, Programme()
        self._add_buses()
        boarding, through = self._add_flows()
        self._add_waiting(problem, boarding, through)

    def choice(self, values):
        runs = np.rint(values[self._runs]).astype(int)
        return np.flatnonzero(runs), runs[runs > 0]

    def _add_buses(self):
        instance, lp = self._instance, self.programme
        packets = lp.columns(np.full(instance.lines, instance.packet_cost), upper=instance.fleet, whole=True)
        self._runs = lp.columns(
            np.full(instance.lines, instance.run_cost), upper=instance.max_runs, whole=True
        )  # II
        cycles = lp.rows(instance.lines, lower=0)  # I
        lp.put(cycles, packets, 1)
        lp.put(cycles, self._runs, -instance.packets_per_run)
        lp.put(lp.rows(1, upper=instance.fleet), packets, 1)  # III
        kerbs = lp.rows(instance.stations, upper=instance.call_limit)  # IV, V, VI, X
        lp.put(kerbs, self._runs[:, None], instance.kerb_use)

    def _add_flows(self):
        """IX. Returns the boarding and the through columns, by call and destination."""
        instance, lp, calls = self._instance, self.programme, self._instance.calls
        count, each = instance.stations, np.arange(len(calls.line))
        away = ~np.eye(count, dtype=bool)
        station = np.full((count, count), NOWHERE)
        station[away] = lp.rows(int(away.sum()), instance.demand[away], instance.demand[away])
        start, end, goal = np.nonzero(
            (instance.linked[:, :, None] | np.eye(count, dtype=bool)) & away[:, :, None]
        )
        off_bus = lp.columns(instance.off_bus_min[start, end])
        lp.put(station[start, goal], off_bus, 1)
        lp.put(station[end, goal], off_bus, -1)

        def by_goal(minutes, upper=np.inf):
            return lp.columns(np.repeat(minutes, count), upper=upper).reshape(-1, count)

        boarding = by_goal(calls.reach_min - calls.depart_min)
        stayed_min = np.where(calls.behind, calls.reach_min - calls.reach_min[each - 1], 0)
        through = by_goal(stayed_min, upper=np.repeat(np.where(calls.behind, np.inf, 0), count))
        alighting = by_goal(np.zeros(len(each)))
        aboard = lp.rows(boarding.size, 0, 0).reshape(-1, count)
        for columns, sign in ((boarding, 1), (through, 1), (alighting, -1)):
            lp.put(aboard, columns, sign)
        lp.put(aboard[each[calls.behind > 0] - 1], through[calls.behind > 0], -1)
        lp.put(station[calls.stop], boarding, 1)
        lp.put(station[calls.next_stop], alighting, -1)
        return boarding, through

    def _add_waiting(self, problem, boarding, through):
        instance, lp, calls = self._instance, self.programme, self._instance.calls
        places = lp.rows(len(calls.line), upper=0)  # VIII
        lp.put(places[:, None], np.hstack([boarding, through]), 1)
        lp.put(places, self._runs[calls.line], -instance.capacity)
        slope, offset = tangents(
            problem.headway_cv, instance.capacity, np.arange(1, TANGENT_POINTS) / TANGENT_POINTS
        )
        waiting = lp.columns(np.ones(len(calls.line)))
        cuts = lp.rows(
            len(waiting) * len(slope), upper=np.tile(instance.capacity * offset, len(waiting))
        )  # VII-1
        cuts = cuts.reshape(len(waiting), -1)
        lp.put(cuts, self._per_run(boarding)[:, None], slope)
        lp.put(cuts, self._per_run(through)[:, None], offset)
        lp.put(cuts, waiting[:, None], -1 / instance.lone_wait_min)
        lp.put(lp.rows(instance.stations, upper=instance.crowd_limit_min)[calls.stop], waiting, 1)  # XI

    def _per_run(self, by_goal):
        """Columns for each call's riders on one run."""
        instance, lp, line = self._instance, self.programme, self._instance.calls.line
        riders, per_run = lp.columns(np.zeros(len(line))), lp.columns(np.zeros(len(line)))
        sums = lp.rows(len(line), 0, 0)
        lp.put(sums[:, None], by_goal, 1)
        lp.put(sums, riders, -1)
        loads, big_m = np.arange(int(instance.capacity)), instance.capacity * instance.max_runs.max()
        picked = lp.columns(np.zeros(len(line) * len(loads)), upper=1, whole=True).reshape(len(line), -1)
        for sign, edge in ((-1, loads), (1, loads + 1)):  # VII-2
            rows = lp.rows(picked.size, upper=big_m).reshape(picked.shape)
            lp.put(rows, riders[:, None], sign)
            lp.put(rows, self._runs[line, None], -sign * edge)
            lp.put(rows, picked, big_m)
        middles = lp.rows(len(line), 0, 0)  # VII-3
        lp.put(middles, per_run, -1)
        lp.put(middles[:, None], picked, loads + 0.5)
        lp.put(lp.rows(len(line), 1, 1)[:, None], picked, 1)  # VII-4
        return per_run
