"""This module groups mixed buses into packets of least capacity variance (section 4.1 of the paper)."""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from itertools import combinations_with_replacement
from math import comb

from busbridge.dispatch.fleet.model import Bus

Packet = tuple[Bus, ...]

_MOST_MIXES = 2000


def form_packets(buses: Sequence[Bus], size: int) -> list[Packet]:
    """Packets of `size` buses each. Among equal buses, neighbours in `buses` stay together."""
    waiting: dict[float, deque[Bus]] = defaultdict(deque)
    for bus in buses:
        waiting[bus.capacity].append(bus)
    capacities = sorted((bus.capacity for bus in buses), reverse=True)
    # Largest with smallest is exact for pairs. Beyond that the problem is hard, but a fleet has few types.
    exact = size > 2 and len(waiting) > 1 and comb(len(waiting) + size - 1, size) <= _MOST_MIXES
    mixes = (exact and _best_mixes(capacities, size)) or _dealt(capacities, size)
    return [tuple(waiting[capacity].popleft() for capacity in mix) for mix in mixes]


def _dealt(capacities: Sequence[float], size: int) -> list[tuple[float, ...]]:
    """Deal in rounds, largest first, each bus to the packet that holds least."""
    packets = len(capacities) // size
    mixes: list[tuple[float, ...]] = [()] * packets
    for turn in range(size):
        hand = capacities[turn * packets : (turn + 1) * packets]
        mixes = [(*mix, capacity) for mix, capacity in zip(sorted(mixes, key=sum), hand, strict=True)]
    return mixes


def _best_mixes(capacities: Sequence[float], size: int) -> list[tuple[float, ...]]:
    """Choose how many packets have each mix of types. Empty if the solver finds nothing in its limit."""
    from ortools.sat.python import cp_model

    stock, packets = Counter(capacities), len(capacities) // size
    mean = sum(capacities) / packets
    model = cp_model.CpModel()
    times = {mix: model.new_int_var(0, packets, "") for mix in combinations_with_replacement(stock, size)}
    for capacity, number in stock.items():
        model.add(sum(mix.count(capacity) * used for mix, used in times.items()) == number)
    model.minimize(sum((sum(mix) - mean) ** 2 * used for mix, used in times.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_deterministic_time = 0.3
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return [mix for mix, used in times.items() for _ in range(solver.value(used))]
