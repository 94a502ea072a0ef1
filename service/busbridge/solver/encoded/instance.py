"""A problem as arrays. Stations and lines are numbers, and every cost is in passenger minutes."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, spans, totals
from busbridge.solver.encoded.waiting import WaitCurve

LARGE_TRIPS = 450


@dataclass(frozen=True)
class Calls:
    """The calls of all lines, each line's in the order of its round trip."""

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
        return np.arange(self.max_runs.max(initial=0) + 1) <= self.max_runs[:, None]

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
        return self.idle_cost + float(self.line_cost(lines, runs, self.packets(lines, runs)).sum())

    def allows(self, lines: Ints, runs: Ints) -> Flags:
        """Whether the runs keep to the frequency, fleet and kerb limits; for each row, if there are many."""
        kerbs = (runs @ self.kerb_use[lines].astype(float) <= self.call_limit).all(axis=-1)
        fleet = self.packets(lines, runs).sum(axis=-1) <= self.fleet
        return np.asarray(kerbs & fleet & (runs <= self.max_runs[lines]).all(axis=-1))

    def hops(self, lines: Ints) -> Flags:
        """Pairs that may be one leg of a longer journey, on or off the bus, while these lines run."""
        served = (self.kerb_use[lines] > 0).astype(float)
        return np.asarray(self.linked | (served.T @ served > 0))


def through_riders(board: Ints, last: Ints, riders: Floats, calls: int) -> Floats:
    """By call: those of these rides who arrive aboard and stay aboard."""
    change = totals(board, riders, calls) - totals(last, riders, calls)
    return np.cumsum(change) - change
