"""A linear programme routes the riders, over the legs and loads that are offered to it."""

from dataclasses import replace

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, totals
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.backends import Vertex, solve_lp
from busbridge.solver.programmes.basis import NO_BASIS, BasisKeys
from busbridge.solver.programmes.programme import NOWHERE, Programme
from busbridge.solver.riders.flow import ColumnSet, Flow
from busbridge.solver.riders.network import ServiceNetwork
from busbridge.solver.riders.prices import Prices

RUN_MARKS = np.array([0.25, 0.5, 0.7, 0.85, 0.95, 1, 1.05, 1.15, 1.4, 2])
"""Where waiting is priced while runs may move, as multiples of the present runs."""
PRESENT = int(np.flatnonzero(RUN_MARKS == 1)[0])
_LEG, _LOAD, _STEP, _MORE, _BALANCE, _BOARDING, _CROWD, _LIMIT, _LEAST = range(9)


class FlowProgramme:
    """This linear programme routes the riders over lines whose runs are fixed.

    Going straight to the destination off the bus is the slack of a balance, so it is never infeasible.
    """

    def __init__(self, instance: Instance, service: ServiceNetwork, runs: Floats, offer: ColumnSet) -> None:
        self._instance, self._service, self._runs, self._offer = instance, service, runs, offer
        self._lp, self._naming = Programme(), BasisKeys()
        self._full_steps: Ints = np.zeros(0, int)
        self._add_calls()
        self._add_legs()
        self._add_loads()

    def solve(self, like: Flow | None, deadline: float) -> Flow:
        lp = self._lp
        basic_columns, basic_rows = self._naming.restore(
            like.basis if like else NO_BASIS, lp.width, lp.height
        )
        self._mend(basic_columns, basic_rows, fresh=like is None or not len(like.runs))
        return self._flow(solve_lp(lp, basic_columns, basic_rows, self._full_steps, deadline))

    def _mend(self, basic_columns: Flags, basic_rows: Flags, fresh: bool) -> None:
        """Sends riders whose leg has gone by the cheapest one, which spares the simplex a pivot for each."""
        served = np.zeros(len(basic_rows), bool)
        served[self._leaving[basic_columns[self._legs]]] = True
        taken = self._offer.cheapest & ~served[self._leaving] & (fresh | ~basic_rows[self._leaving])
        basic_columns[self._legs[taken]] = served[self._leaving[taken]] = True
        basic_rows[self._leaving[taken]] = False
        basic_rows[self._leaving[~served[self._leaving]]] = True

    def _rows(self, kind: int, names: Ints, upper: Floats | float) -> Ints:
        rows = self._lp.rows(len(names), upper=upper)
        self._naming.name_rows(rows, kind, names)
        return rows

    def _add_calls(self) -> None:
        """The free room at a call is that at the one before, less its boarders, plus those who get off."""
        instance, service = self._instance, self._service
        places = np.zeros(len(service.calls))
        places[service.first_calls] = instance.capacity * self._runs[service.call_line[service.first_calls]]
        self._room = self._lp.rows(len(places), places, places)
        # Each padding is what NOWHERE picks out, for legs off the bus.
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
        self._leaving = balance[start, goal]
        self._legs = lp.columns(service.hop_min[hop] + off_bus_min[end, goal] - off_bus_min[start, goal])
        self._naming.name_columns(self._legs, _LEG, service.hop_key[hop] * instance.stations + goal)
        lp.offset = float((instance.demand * off_bus_min).sum())
        lp.put(self._leaving, self._legs, 1)
        lp.put(balance[end, goal], self._legs, -1)
        lp.put(self._boarding[service.board[hop]], self._legs, 1)
        lp.put(self._next_room[service.last[hop]], self._legs, -1)

    def _add_loads(self) -> None:
        instance, service, lp = self._instance, self._service, self._lp
        call, corner, curve = self._offer.call, self._offer.corner, instance.curve
        self._wait_min = instance.lone_wait_min / self._runs[service.call_line[call]] * curve.waits[corner]
        self._loads = lp.columns(self._wait_min)
        self._naming.name_columns(
            self._loads, _LOAD, service.calls[call] * len(curve.load) + corner, corner == 0
        )
        lp.put(self._room[call], self._loads, 1)
        lp.put(self._next_room[call], self._loads, curve.load[corner] - 1)
        lp.put(self._boarding[call], self._loads, -curve.load[corner])
        lp.put(self._crowd[service.call_stop[call]], self._loads, self._wait_min)

    def _flow(self, vertex: Vertex) -> Flow:
        instance, service = self._instance, self._service
        room, duals = vertex.values[self._loads], np.append(vertex.duals, 0)
        place = np.zeros(len(instance.calls.line))
        place[service.calls] = np.maximum(duals[self._next_room[:-1]] - duals[self._room], 0)
        return Flow(
            service=service,
            offer=self._offer,
            runs=self._runs,
            riders=vertex.values[self._legs],
            room=room,
            waiting_min=totals(self._offer.call, room * self._wait_min, len(service.calls)),
            minutes=vertex.objective,
            prices=Prices(place, np.maximum(-duals[self._crowd], 0), np.zeros(instance.stations), 0.0),
            basis=self._naming.save(vertex),
            size=(self._lp.width, self._lp.height),
        )


class FreeRunsProgramme(FlowProgramme):
    """In this programme the runs move too, within the limits. A line's waiting falls as they rise."""

    def __init__(
        self, instance: Instance, service: ServiceNetwork, runs: Floats, offer: ColumnSet, waiting_min: Floats
    ) -> None:
        super().__init__(instance, service, runs, offer)
        lp, lines, first = self._lp, service.lines, service.first_calls
        self._add_steps(waiting_min)
        self._more = lp.columns(np.zeros(len(lines)), lower=-np.inf)
        self._naming.name_columns(self._more, _MORE, lines, usually_basic=True)
        total = lp.rows(len(lines), runs, runs)
        lp.put(total[:, None], self._steps, 1)
        lp.put(total, self._more, -1)
        lp.put(self._room[first], self._more[service.call_line[first]], -instance.capacity)
        use = np.column_stack([instance.kerb_use[lines], instance.packets_per_run[lines]])
        spare = np.append(instance.call_limit, instance.fleet) - runs @ use
        self._limits = self._rows(_LIMIT, np.arange(len(spare)), spare)
        lp.put(self._limits, self._more[:, None], use)
        self._add_least_service()

    def _add_least_service(self) -> None:
        """At the stops that these lines serve. It may fall short, at a price that no saving could match."""
        instance, lines, lp = self._instance, self._service.lines, self._lp
        self._served = np.flatnonzero((instance.least_calls > 0) & ~instance.unserved(lines))
        required = instance.required[lines]
        use = np.hstack([instance.kerb_use[lines][:, self._served], np.eye(len(lines))[:, required]])
        least = np.append(instance.least_calls[self._served], np.ones(required.sum()))
        names = np.append(self._served, instance.stations + lines[required])
        self._least = self._rows(_LEAST, names, np.asarray(self._runs @ use - least))
        lp.put(self._least, self._more[:, None], -use)
        full_run_min = instance.capacity * instance.off_bus_min.max() + instance.run_cost
        dear = instance.stations * (full_run_min + instance.packet_cost + instance.move_cost)
        lp.put(self._least, lp.columns(np.full(len(least), dear)), -1)

    def _add_steps(self, waiting_min: Floats) -> None:
        """A line's runs are a sum of steps, each dearer than the one before."""
        instance, lines = self._instance, self._service.lines
        marks = np.minimum(self._runs[:, None] * RUN_MARKS, instance.max_runs[lines, None])
        cost = instance.line_cost(lines[:, None], marks, marks * instance.packets_per_run[lines, None])
        cost += (waiting_min * self._runs)[:, None] / marks
        self._slope = np.diff(cost) / np.maximum(np.diff(marks), 1e-9)
        marks[:, 0] = 0
        self._steps = self._lp.columns(self._slope.ravel(), upper=np.diff(marks).ravel()).reshape(
            self._slope.shape
        )
        self._full_steps = self._steps[:, :PRESENT].ravel()
        self._naming.name_columns(self._steps[:, PRESENT - 1], _STEP, lines)

    def _flow(self, vertex: Vertex) -> Flow:
        # The next programme is centred on the new runs, so a basic step becomes the one that ends there.
        vertex.basic_columns[self._steps[:, PRESENT - 1]] = vertex.basic_columns[self._steps].any(axis=1)
        flow = super()._flow(vertex)
        runs = self._runs + vertex.values[self._more]
        stretch = self._runs / np.maximum(runs, RUN_MARKS[0] * self._runs)
        waiting_min = flow.waiting_min * stretch[self._service.call_line]
        steps_cost = (self._slope * vertex.values[self._steps]).sum()
        limits = np.maximum(-vertex.duals[self._limits], 0)
        limits[self._served] += vertex.duals[self._least[: len(self._served)]]
        return replace(
            flow,
            runs=runs,
            waiting_min=waiting_min,
            minutes=float(flow.minutes - steps_cost + (waiting_min - flow.waiting_min).sum()),
            prices=replace(flow.prices, kerb=limits[:-1], packet=float(limits[-1])),
        )
