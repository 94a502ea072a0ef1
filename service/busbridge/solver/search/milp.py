"""The whole model is a MILP, with a binary for each line and number of runs, and boarding priced for each."""

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, spans
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.backends import solve_milp
from busbridge.solver.programmes.programme import NOWHERE, Programme
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.flow import Design
from busbridge.solver.riders.network import ServiceNetwork

MILP_GAP = 2e-5
MAX_NODES = 200
MAX_SECONDS = 1.0


def solve_from(
    instance: Instance, options: Flags, best: Design, stopping: StoppingRule
) -> tuple[Ints, Ints, float]:
    """A short solve over these options and the best design's: the lines and runs found, and a bound."""
    stopping.spend()
    runs = np.zeros(instance.lines, int)
    runs[best.lines] = best.runs
    hinted = bool(runs.any() or not instance.demands_service)
    milp = Milp(instance, options | (hinted & (np.arange(options.shape[1]) == runs[:, None])))
    # With no deadline the clock must play no part, or the result would not repeat.
    seconds = min(MAX_SECONDS, stopping.seconds_left) if np.isfinite(stopping.deadline) else np.inf
    outcome = solve_milp(milp.programme, milp.start(runs) if hinted else None, seconds, MAX_NODES, MILP_GAP)
    stopping.done += outcome.nodes
    if outcome.values is None:
        return best.lines, best.runs, outcome.bound
    return *milp.choice(outcome.values), outcome.bound


def milp_size(instance: Instance, options: Flags) -> int:
    """At most about this many columns make a MILP over these options."""
    copies = options[:, 1:].sum(axis=1) @ np.diff(instance.calls.first)
    return int(copies * len(instance.curve.load) + instance.stations**3)


class Milp:
    """This is the MILP over some options, by line and runs. With all of them it is the model, but that
    it has no plan without buses where some service is demanded.

    Limit I is in the packets that each option needs, and limit II in which options there are.
    """

    def __init__(self, instance: Instance, options: Flags) -> None:
        self._instance, self.programme = instance, Programme()
        self._lines = np.flatnonzero(options[:, 1:].any(axis=1))
        self._service = ServiceNetwork.of(instance, self._lines)
        self._line, self._runs = np.nonzero(options[self._lines, 1:])
        self._runs = self._runs + 1
        self._add_choices(may_close=options[self._lines, 0])
        self._add_riders()
        self._add_calls()

    def start(self, runs: Ints) -> tuple[Ints, Floats]:
        """Columns and values that choose these runs, given for every line."""
        return self._chosen, (runs[self._lines[self._line]] == self._runs).astype(float)

    def choice(self, values: Floats) -> tuple[Ints, Ints]:
        """The lines and runs of a solution."""
        chosen = values[self._chosen] > 0.5
        return self._lines[self._line[chosen]], self._runs[chosen]

    def _add_choices(self, may_close: Flags) -> None:
        """One option a line; the fleet (III); the kerbs (IV to VI, X); the lines; the least service."""
        instance, lp, line = self._instance, self.programme, self._lines[self._line]
        packets = instance.packets(line, self._runs)
        self._chosen = lp.columns(instance.line_cost(line, self._runs, packets), upper=1, whole=True)
        lp.offset = instance.idle_cost
        lp.put(lp.rows(len(self._lines), 1.0 - may_close, 1)[self._line], self._chosen, 1)
        lp.put(lp.rows(1, upper=instance.fleet), self._chosen, packets)
        kerbs = lp.rows(instance.stations, upper=instance.call_limit)
        lp.put(kerbs, self._chosen[:, None], instance.kerb_use[line] * self._runs[:, None])
        if instance.max_lines < len(self._lines):
            lp.put(lp.rows(1, upper=instance.max_lines), self._chosen, 1)
        served = np.flatnonzero(instance.least_calls)
        least = instance.least_calls[served]
        calls = np.minimum(instance.kerb_use[line][:, served] * self._runs[:, None], least)
        lp.put(lp.rows(len(served), lower=least), self._chosen[:, None], calls)

    def _add_riders(self) -> None:
        """Flow balance (IX): by destination between pairs of stations, then each pair's over its hops."""
        instance, service, lp = self._instance, self._service, self.programme
        count = instance.stations
        pairs = instance.hops(self._lines) & ~np.eye(count, dtype=bool)
        bound_for = instance.demand.any(axis=0) & ~np.eye(count, dtype=bool)
        balance, pair = np.full((2, count, count), NOWHERE)
        balance[bound_for] = lp.rows(int(bound_for.sum()), upper=instance.demand[bound_for])
        pair[pairs] = lp.rows(int(pairs.sum()), 0, 0)
        start, end, goal = np.nonzero(pairs[:, :, None] & bound_for[:, None, :])
        # As in the routing LP, a balance's slack goes straight to the destination off the bus.
        legs = lp.columns(instance.off_bus_min[end, goal] - instance.off_bus_min[start, goal])
        lp.offset += float((instance.demand * instance.off_bus_min).sum())
        lp.put(balance[start, goal], legs, 1)
        lp.put(balance[end, goal], legs, -1)
        lp.put(pair[start, end], legs, 1)
        self._hops = lp.columns(service.hop_min)
        lp.put(pair[service.start, service.end], self._hops, -1)
        # Giving up for part of the way needs a line that runs between those two stations.
        part_way = np.flatnonzero((service.board == NOWHERE) & ~instance.linked[service.start, service.end])
        served = instance.kerb_use[self._lines[self._line]].T > 0
        covers = served[service.start[part_way]] & served[service.end[part_way]]
        rows = lp.rows(len(part_way), upper=0)
        lp.put(rows, self._hops[part_way], 1)
        lp.put(rows[:, None], self._chosen, -instance.demand.sum() * covers)

    def _add_calls(self) -> None:
        """Room and waiting at each call (VII, VIII), and the crowd at each station (XI)."""
        instance, service, lp, curve = self._instance, self._service, self.programme, self._instance.curve
        count, places = len(service.calls), instance.capacity * self._runs
        room, boarding = lp.rows(count, 0, 0), np.append(lp.rows(count, 0, 0), NOWHERE)
        next_room = np.append(np.append(room, NOWHERE)[service.next_call], NOWHERE)
        lp.put(room[service.first_calls.reshape(-1, 2)[self._line]], self._chosen[:, None], -places[:, None])
        lp.put(boarding[service.board], self._hops, 1)
        lp.put(next_room[service.last], self._hops, -1)
        line_calls = np.bincount(service.call_line)[self._line]
        option = np.repeat(np.arange(len(self._line)), line_calls)
        call = spans(service.first_calls[::2][self._line], line_calls)
        copies = lp.rows(len(call), upper=0)
        lp.put(copies, self._chosen[option], -places[option])
        copy, corner = np.nonzero(self._useful_corners(option, call))
        call, wait_min = call[copy], instance.lone_wait_min / self._runs[option[copy]] * curve.waits[corner]
        loads = lp.columns(wait_min)
        lp.put(copies[copy], loads, 1)
        lp.put(room[call], loads, 1)
        lp.put(next_room[call], loads, curve.load[corner] - 1)
        lp.put(boarding[call], loads, -curve.load[corner])
        lp.put(
            lp.rows(instance.stations, upper=instance.crowd_limit_min)[service.call_stop[call]],
            loads,
            wait_min,
        )

    def _useful_corners(self, option: Ints, call: Ints) -> Flags:
        """Nobody boards where that adds more waiting than it would cost them to give up."""
        instance = self._instance
        slope = np.append(0, np.diff(instance.curve.waits) / np.diff(instance.curve.load))
        most_min = instance.off_bus_min.max(axis=1)[self._service.call_stop[call]]
        return np.asarray(slope <= (most_min * self._runs[option] / instance.lone_wait_min)[:, None])
