"""This module finds which runs one bus works, from the timetable's blocks or by inference."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.geometry import distance_km

LONGEST_LAYOVER_S = 3600
"""A bus with longer between two trips is taken to be at its garage, without a driver."""
_SHORTEST_LAYOVER_S = 120
_OVERLAP_S = 120
"""Rounding lets a block's trips overlap a little."""
_SAME_TERMINUS_KM = 0.5
_EMPTY_S_PER_KM = 180


@dataclass(frozen=True, eq=False)
class Block:
    """A block is the runs that one bus works in a day, in order."""

    id: str
    """The timetable's; for an inferred one, its number among its route's in order of starting."""
    runs: Sequence[Run]
    inferred: bool

    def position(self, at_s: float) -> int:
        """The number of the run that it is on by the timetable, or is to work next."""
        return bisect_right(self.runs, at_s, key=lambda run: run.ends_s)

    def at_work(self, at_s: float) -> bool:
        n = self.position(at_s)
        if n == len(self.runs):
            return False
        leaves_s = self.runs[n].leaves_s
        return leaves_s <= at_s or (n > 0 and leaves_s - self.runs[n - 1].ends_s <= LONGEST_LAYOVER_S)


def blocks_of(buses: BusTimetable, runs: Sequence[Run]) -> list[Block]:
    """`runs` are one day's, in order. Some feeds give each trip its own block id, or each route."""
    listed: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        listed[run.trip.block_id].append(run)
    listed.pop("", None)
    alone = sum(len(own) == 1 for own in listed.values())
    fewest = 2 if 2 * alone > sum(map(len, listed.values())) else 1
    usable = (id_ for id_, own in listed.items() if len(own) >= fewest and _is_one_bus(own))
    blocks = {id_: Block(id_, listed[id_], False) for id_ in usable}
    loose: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        if run.trip.block_id not in blocks:
            loose[run.trip.route_id].append(run)
    return [*blocks.values(), *(block for own in loose.values() for block in _chained(buses, own))]


def _is_one_bus(runs: Sequence[Run]) -> bool:
    return all(a.ends_s <= b.leaves_s + _OVERLAP_S for a, b in pairwise(runs))


def _chained(buses: BusTimetable, runs: Sequence[Run]) -> Iterator[Block]:
    """Each run of a route goes to a bus at its terminus, else to one that can drive there, else to a new one.

    Of those, the last to have come takes it, so that buses not needed after a peak drop out.
    """
    stops, patterns = buses.listing.stops, buses.listing.patterns

    @cache
    def empty_s(a: int, b: int) -> float:
        km = distance_km(stops[a], stops[b])
        return km * _EMPTY_S_PER_KM if km > _SAME_TERMINUS_KM else 0

    chains: list[list[Run]] = []
    standing: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for run in runs:
        choices = []
        for stop, queue in standing.items():
            drive_s = empty_s(stop, patterns[run.trip.pattern][0])
            n = bisect_right(queue, (run.leaves_s - drive_s - _SHORTEST_LAYOVER_S, len(chains))) - 1
            if n >= 0 and run.leaves_s - queue[n][0] <= LONGEST_LAYOVER_S + drive_s:
                choices.append((drive_s, -queue[n][0], stop, n))
        if choices:
            *_, stop, n = min(choices)
            chain = standing[stop].pop(n)[1]
        else:
            chain = len(chains)
            chains.append([])
        chains[chain].append(run)
        insort(standing[patterns[run.trip.pattern][-1]], (run.ends_s, chain))
    return (Block(str(n), chain, True) for n, chain in enumerate(chains, 1))
