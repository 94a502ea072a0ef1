"""The lines that run make a network, with every way of making one leg of a journey."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.programme import NOWHERE


@dataclass(frozen=True)
class ServiceNetwork:
    """These are the lines that run, with their calls and hops.

    Calls are numbered within the service. A hop is a ride, or a leg off the bus (`board` is NOWHERE).
    """

    lines: Ints
    calls: Ints
    """The instance's numbers for the calls."""
    call_line: Ints
    """The position in `lines`."""
    call_stop: Ints
    next_call: Ints
    """NOWHERE if the bus turns round first."""
    first_calls: Ints
    """Those at which the bus has just turned round, and is empty."""
    hop_key: Ints
    """Rising, and the same for a hop in every service."""
    start: Ints
    end: Ints
    board: Ints
    last: Ints
    """The call from which the bus sets off for the hop's end."""
    hop_min: Floats

    @classmethod
    def of(cls, instance: Instance, lines: Ints) -> "ServiceNetwork":
        """`lines` must be rising."""
        every = instance.calls
        calls = every.of_lines(lines)
        board, last = every.rides(calls)
        hops = instance.hops(lines)
        np.fill_diagonal(hops, False)
        off_start, off_end = np.nonzero(hops)
        off_bus = np.full(len(off_start), NOWHERE)
        return cls(
            lines=lines,
            calls=calls,
            call_line=np.searchsorted(lines, every.line[calls]),
            call_stop=every.stop[calls],
            next_call=np.where(every.ahead[calls] > 0, np.arange(1, len(calls) + 1), NOWHERE),
            first_calls=np.flatnonzero(every.behind[calls] == 0),
            hop_key=np.append(off_start, instance.stations + board) * instance.stations
            + np.append(off_end, last - board),
            start=np.append(off_start, every.stop[board]),
            end=np.append(off_end, every.next_stop[last]),
            board=np.append(off_bus, np.searchsorted(calls, board)),
            last=np.append(off_bus, np.searchsorted(calls, last)),
            hop_min=np.append(
                instance.off_bus_min[off_start, off_end], every.reach_min[last] - every.depart_min[board]
            ),
        )
