"""A flow is the riders, routed over the lines that run."""

from dataclasses import dataclass

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, totals
from busbridge.solver.riders.network import ServiceNetwork
from busbridge.solver.riders.prices import Prices


@dataclass(frozen=True)
class ColumnSet:
    """These are the columns of a programme: legs, which are hops towards a destination, and loads,
    which are corners of the wait curve at a call.
    """

    hop: Ints
    goal: Ints
    cheapest: Flags
    """Legs that begin the cheapest journey from their station."""
    call: Ints
    corner: Ints


@dataclass(frozen=True)
class Flow:
    """This is the riders routed over a service, with the prices and the basis of that routing."""

    service: ServiceNetwork
    offer: ColumnSet
    runs: Floats
    riders: Floats
    """By leg."""
    room: Floats
    """By load."""
    waiting_min: Floats
    """By call."""
    minutes: float
    """All the riders' time."""
    prices: Prices
    basis: Ints
    """Keys of the rows and columns that do not have their usual status."""
    size: tuple[int, int]
    """Variables and constraints of the programme."""

    def line_waiting_min(self) -> Floats:
        """By line, with the price of the crowds that it makes."""
        weighted = self.waiting_min * (1 + self.prices.crowd[self.service.call_stop])
        return totals(self.service.call_line, weighted, len(self.runs))


@dataclass(frozen=True)
class Design:
    """A design has whole runs that keep to every limit, with their riders routed."""

    lines: Ints
    runs: Ints
    flow: Flow
    cost: float
    settled: bool
    """Whether the flow is known to be the best for these runs."""
