"""An instance is a problem as arrays. Stations and lines are numbers, and costs passenger minutes."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, spans, totals
from busbridge.solver.encoded.waiting import WaitCurve

LARGE_TRIPS = 450


@dataclass(frozen=True)
class Calls:
    """These are the calls of all lines, each line's in the order of its round trip."""

    line: Ints
    stop: Ints
    next_stop: Ints
    depart_min: Floats
    reach_min: Floats
    """Arrival at the next stop, on the same clock as `depart_min`."""
    behind: Ints
    """Calls made since the bus last turned round."""
    ahead: Ints
    """Calls still to make before it turns round, where everybody gets off."""
    first: Ints
    """Each line's first call, and then the number of calls."""

    def of_lines(self, lines: Ints) -> Ints:
        return spans(self.first[lines], self.first[lines + 1] - self.first[lines])

    def rides(self, calls: Ints) -> tuple[Ints, Ints]:
        """Every ride that starts at one of these calls: where it boards, and its last call aboard."""
        counts = self.ahead[calls] + 1
        return np.repeat(calls, counts), spans(calls, counts)

    def in_step(self, lines: Ints) -> tuple[list[Ints], Ints]:
        """The lines' first calls each way, then their second, and so on; and each line's two places there.

        The longest come first, so that a place in one list is the same bus in the next.
        """
        chosen = self.of_lines(lines)
        starts = chosen[self.behind[chosen] == 0]
        order = np.argsort(-self.ahead[starts], kind="stable")
        starts, ahead = starts[order], self.ahead[starts[order]]
        steps = [starts[ahead >= step] + step for step in range(ahead.max(initial=-1) + 1)]
        return steps, np.argsort(order).reshape(-1, 2)


@dataclass(frozen=True)
class Instance:
    """This is a problem as arrays."""

    demand: Floats
    """By origin and destination."""
    off_bus_min: Floats
    """The quickest of walking, rail and giving up, by pair of stations."""
    linked: Flags
    """Pairs with a walk or a train between them."""
    calls: Calls
    curve: WaitCurve
    capacity: float
    lone_wait_min: float
    """The uncrowded wait for a line that runs once; it falls in proportion to the runs."""
    fleet: int
    call_limit: Ints
    crowd_limit_min: Floats
    kerb_use: Ints
    """Calls a run, by line and station."""
    packets_per_run: Floats
    max_runs: Ints
    """By line, were it the only one to run."""
    current_packets: Ints
    standard: Flags
    max_lines: int
    least_calls: Ints
    """By station, if any line runs."""
    required: Flags
    """Lines that run if any does."""
    refusal_cost: float
    """Of running no buses. Where a dispatcher demands a line, it makes that dearer than any other plan."""
    packet_cost: float
    run_cost: float
    move_cost: float
    minute_cost: float
    """Money for one unit of cost."""

    @property
    def stations(self) -> int:
        return len(self.demand)

    @property
    def lines(self) -> int:
        return len(self.max_runs)

    @property
    def large(self) -> bool:
        """Whether routing even one plan's riders may take longer than a small budget."""
        return bool(np.count_nonzero(self.demand) > LARGE_TRIPS)

    def options(self) -> Flags:
        """By line and runs, from none: whether the line could make them, were it the only one to run."""
        runs = np.arange(self.max_runs.max(initial=0) + 1)
        return (runs <= self.max_runs[:, None]) & (runs >= self.required[:, None])

    def packets(self, lines: Ints, runs: Floats | Ints) -> Ints:
        """The whole packets that these runs need."""
        return np.ceil(self.packets_per_run[lines] * runs - 1e-9).astype(int)

    def line_cost(self, lines: Ints, runs: Floats | Ints, packets: Floats | Ints) -> Floats:
        """What running each line adds to `idle_cost`."""
        kept = np.minimum(packets, self.current_packets[lines])
        return np.asarray(self.run_cost * runs + self.packet_cost * packets - self.move_cost * kept, float)

    @property
    def idle_cost(self) -> float:
        """Of taking every packet off its current line."""
        return self.move_cost * float(self.current_packets.sum())

    def bus_cost(self, lines: Ints, runs: Ints) -> float:
        """Everything but the riders' time."""
        if not runs.any():
            return self.idle_cost + self.refusal_cost
        return self.idle_cost + float(self.line_cost(lines, runs, self.packets(lines, runs)).sum())

    @property
    def demands_service(self) -> bool:
        """Whether a plan with buses can break a limit by running too little."""
        return bool(self.required.any() or self.least_calls.any())

    def unserved(self, lines: Ints) -> Flags:
        """Stations that must be served, and at which none of these lines calls."""
        return np.asarray((self.least_calls > 0) & ~self.kerb_use[lines].any(axis=0))

    def admits(self, lines: Ints) -> bool:
        """Whether just these lines may run, if their runs can be made to fit."""
        complete = self.required[lines].sum() == self.required.sum() and not self.unserved(lines).any()
        return bool(complete and len(lines) <= self.max_lines and self.max_runs[lines].all())

    def allows(self, lines: Ints, runs: Ints) -> Flags:
        """Whether the runs keep to every limit, as no runs at all do; for each row, if there are many."""
        calls, running = runs @ self.kerb_use[lines].astype(float), runs > 0
        kerbs = ((calls <= self.call_limit) & (calls >= self.least_calls)).all(axis=-1)
        fleet = self.packets(lines, runs).sum(axis=-1) <= self.fleet
        few = running.sum(axis=-1) <= self.max_lines
        complete = (running & self.required[lines]).sum(axis=-1) == self.required.sum()
        frequency = (runs <= self.max_runs[lines]).all(axis=-1)
        return np.asarray((kerbs & fleet & few & complete & frequency) | ~running.any(axis=-1))

    def hops(self, lines: Ints) -> Flags:
        """Pairs that may be one leg of a longer journey, on or off the bus, while these lines run."""
        served = (self.kerb_use[lines] > 0).astype(float)
        return np.asarray(self.linked | (served.T @ served > 0))


def through_riders(board: Ints, last: Ints, riders: Floats, calls: int) -> Floats:
    """By call: those of these rides who arrive aboard and stay aboard."""
    change = totals(board, riders, calls) - totals(last, riders, calls)
    return np.cumsum(change) - change
