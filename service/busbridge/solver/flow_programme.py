"""The linear programme that routes riders, over the legs and loads that have been offered to it."""

import numpy as np

from busbridge.solver.arrays import Flags, Floats, Ints
from busbridge.solver.backends import Vertex, solve_lp
from busbridge.solver.flow import Flow, Offer
from busbridge.solver.instance import Instance
from busbridge.solver.prices import Prices
from busbridge.solver.programme import NOWHERE, Programme
from busbridge.solver.service import Service

RUN_STEPS = np.array([0.25, 0.5, 0.7, 0.85, 0.95, 1, 1.05, 1.15, 1.4, 2])
"""Where the waiting is priced while runs may move, as multiples of the present runs."""
PRESENT = int(np.flatnonzero(RUN_STEPS == 1)[0])
_LEG, _LOAD, _STEP, _BALANCE, _BOARDING, _CROWD, _LIMIT = range(7)


class FlowProgramme:
    """Going straight to the destination off the bus is the slack of each balance, so it is never infeasible."""

    def __init__(self, instance: Instance, service: Service, runs: Floats, offer: Offer) -> None:
        self._instance, self._service, self._runs, self._offer = instance, service, runs, offer
        self._lp = Programme()
        self._keyed_rows: list[tuple[Ints, Ints]] = []
        self._keyed_columns: list[tuple[Ints, Ints]] = []
        self._limits: Ints | None = None
        self._steps = np.zeros((0, len(RUN_STEPS) - 1), int)
        self._add_calls()
        self._add_legs()
        self._add_loads()

    def free_runs(self, waiting_min: Floats) -> None:
        """Lets the runs move within the kerb and fleet limits, each line's waiting falling as they rise."""
        instance, lp, lines = self._instance, self._lp, self._service.lines
        marks = np.minimum(self._runs[:, None] * RUN_STEPS, instance.max_runs[lines, None])
        cost = instance.line_cost(lines[:, None], marks, marks * instance.packets_per_run[lines, None])
        cost += (waiting_min * self._runs)[:, None] / marks
        slope = np.diff(cost) / np.maximum(np.diff(marks), 1e-9)
        marks[:, 0] = 0
        self._steps = lp.columns(slope.ravel(), upper=np.diff(marks).ravel()).reshape(slope.shape)
        self._keyed_columns.append((self._steps[:, PRESENT - 1], _keys(_STEP, lines)))
        self._more = lp.columns(np.zeros(len(lines)), lower=-np.inf)
        total = lp.rows(len(lines), self._runs, self._runs)
        lp.put(total[:, None], self._steps, 1)
        lp.put(total, self._more, -1)
        first = self._service.first_calls
        lp.put(self._room[first], self._more[self._service.call_line[first]], -instance.capacity)
        use = np.column_stack([instance.kerb_use[lines], instance.packets_per_run[lines]])
        spare = np.append(instance.call_limit, instance.fleet) - self._runs @ use
        self._limits = self._rows(_LIMIT, np.arange(len(spare)), spare)
        lp.put(self._limits, self._more[:, None], use)

    def solve(self, like: Flow | None) -> Flow:
        lp, basis = self._lp, like.basis if like else np.zeros(0, int)
        usual_columns, usual_rows, at_upper = (
            np.zeros(count, bool) for count in (lp.width, lp.height, lp.width)
        )
        usual_columns[self._loads[self._offer.corner == 0]] = True
        at_upper[self._steps[:, :PRESENT]] = True
        if self._limits is not None:
            usual_columns[self._more] = True
        columns, column_keys = (np.concatenate(part) for part in zip(*self._keyed_columns, strict=True))
        rows, row_keys = (np.concatenate(part) for part in zip(*self._keyed_rows, strict=True))
        usual_rows[rows] = True
        basic_columns, basic_rows = usual_columns.copy(), usual_rows.copy()
        basic_columns[columns] ^= _among(column_keys, basis)
        basic_rows[rows] ^= _among(row_keys, basis)
        vertex = solve_lp(lp, basic_columns, basic_rows, at_upper)
        vertex.basic_columns[self._steps[:, PRESENT - 1]] = vertex.basic_columns[self._steps].any(axis=1)
        unusual_columns = column_keys[(vertex.basic_columns ^ usual_columns)[columns]]
        return self._flow(vertex, np.sort(np.append(unusual_columns, row_keys[~vertex.basic_rows[rows]])))

    def _rows(self, kind: int, names: Ints, upper: Floats | float) -> Ints:
        rows = self._lp.rows(len(names), upper=upper)
        self._keyed_rows.append((rows, _keys(kind, names)))
        return rows

    def _add_calls(self) -> None:
        """The free room at a call is that at the one before, less its boarders, plus those who get off."""
        instance, service = self._instance, self._service
        places = np.zeros(len(service.calls))
        places[service.first_calls] = instance.capacity * self._runs[service.call_line[service.first_calls]]
        self._room = self._lp.rows(len(places), places, places)
        self._next_room = np.append(np.append(self._room, NOWHERE)[service.next_call], NOWHERE)
        self._boarding = np.append(self._rows(_BOARDING, service.calls, 0), NOWHERE)
        self._crowd = self._rows(_CROWD, np.arange(instance.stations), instance.crowd_limit_min)

    def _add_legs(self) -> None:
        instance, service, lp = self._instance, self._service, self._lp
        hop, goal, off_bus_min = self._offer.hop, self._offer.goal, instance.off_bus_min
        start, end = service.start[hop], service.end[hop]
        left = np.zeros(instance.demand.shape, bool)
        left[start, goal] = True
        balance = np.full(left.shape, NOWHERE)
        balance[left] = self._rows(_BALANCE, np.flatnonzero(left), instance.demand[left])
        self._legs = lp.columns(service.hop_min[hop] + off_bus_min[end, goal] - off_bus_min[start, goal])
        self._keyed_columns.append((self._legs, _keys(_LEG, service.hop_key[hop] * instance.stations + goal)))
        lp.offset = float((instance.demand * off_bus_min).sum())
        lp.put(balance[start, goal], self._legs, 1)
        lp.put(balance[end, goal], self._legs, -1)
        lp.put(self._boarding[service.board[hop]], self._legs, 1)
        lp.put(self._next_room[service.last[hop]], self._legs, -1)

    def _add_loads(self) -> None:
        instance, service, lp = self._instance, self._service, self._lp
        call, corner, curve = self._offer.call, self._offer.corner, instance.curve
        self._load_wait_min = (
            instance.lone_wait_min / self._runs[service.call_line[call]] * curve.waits[corner]
        )
        self._loads = lp.columns(self._load_wait_min)
        self._keyed_columns.append(
            (self._loads, _keys(_LOAD, service.calls[call] * len(curve.load) + corner))
        )
        lp.put(self._room[call], self._loads, 1)
        lp.put(self._next_room[call], self._loads, curve.load[corner] - 1)
        lp.put(self._boarding[call], self._loads, -curve.load[corner])
        lp.put(self._crowd[service.call_stop[call]], self._loads, self._load_wait_min)

    def _flow(self, vertex: Vertex, basis: Ints) -> Flow:
        instance, service = self._instance, self._service
        riders, room, duals = (
            vertex.values[self._legs],
            vertex.values[self._loads],
            np.append(vertex.duals, 0),
        )
        waiting_min = np.bincount(self._offer.call, room * self._load_wait_min, len(service.calls))
        runs, limits = self._runs, np.zeros(instance.stations + 1)
        minutes = vertex.objective
        if self._limits is not None:
            runs, limits = runs + vertex.values[self._more], np.maximum(-duals[self._limits], 0)
            minutes -= self._lp.cost(self._steps.ravel()) @ vertex.values[self._steps.ravel()]
            rescaled = (
                waiting_min * (self._runs / np.maximum(runs, RUN_STEPS[0] * self._runs))[service.call_line]
            )
            minutes, waiting_min = minutes + (rescaled - waiting_min).sum(), rescaled
        place = np.zeros(len(instance.calls.line))
        place[service.calls] = np.maximum(duals[self._next_room[:-1]] - duals[self._room], 0)
        prices = Prices(place, np.maximum(-duals[self._crowd], 0), limits[:-1], float(limits[-1]))
        return Flow(
            service,
            self._offer,
            runs,
            riders,
            room,
            waiting_min,
            float(minutes),
            prices,
            basis,
            (self._lp.width, self._lp.height),
        )


def _keys(kind: int, names: Ints) -> Ints:
    return names * 8 + kind


def _among(keys: Ints, rising: Ints) -> Flags:
    return np.asarray(np.append(rising, -1)[np.searchsorted(rising, keys)] == keys)
