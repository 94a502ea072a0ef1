"""This builds the arrays of the other ways that may be full, from a problem's table of ways."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from busbridge.dispatch.evaluation.arrays import NEVER, NONE, LimitedWays
from busbridge.dispatch.evaluation.ways import BOARDING_MIN
from busbridge.solver.problem.way_table import WayTable

Floats = NDArray[np.float64]
_Pair = tuple[int, int]
_Rooms = frozenset[int]
_TIE = 1e-9


def limited_ways(
    table: WayTable,
    ids: Sequence[str],
    destination: NDArray[np.int64],
    minutes: tuple[Floats, Floats, Floats],
    head_start_min: float,
) -> LimitedWays:
    """`destination` is by goal. `minutes` are those of the links, of the best ways that are never full, and
    of each scenario's drives."""
    link_min, sure_min, drive_min = minutes
    whole, links = _whole_ways(table, ids, link_min)
    rows: list[tuple[_Pair, float, _Rooms]] = []
    spans = np.zeros((2, len(ids), len(ids)), np.int64)
    for pair, ways in whole.items():
        useful = sorted((n, sorted(rooms)) for rooms, n in ways.items() if n < sure_min[pair] - _TIE)
        spans[:, *pair] = len(rows), len(rows) + len(useful)
        rows += [(pair, n, frozenset(rooms)) for n, rooms in useful]
    link = np.full(link_min.shape, NONE, np.int64)
    for pair, rooms in links.items():
        link[pair] = len(rows)
        rows.append((pair, link_min[pair], rooms))
    first_way, end_way = spans[:, :, destination]
    concerned = (end_way > first_way) | (link != NONE).any(axis=1)[:, None]
    starts, ends = np.array([pair for pair, _, _ in rows], np.int64).reshape(-1, 2).T
    way_min = np.array([n for _, n, _ in rows], float)
    spare = table.rooms.values()
    per_min = np.array([room.free_per_min for room in spare], float)
    patience_min = np.maximum(way_min - drive_min[:, starts, ends] - BOARDING_MIN, 0)
    return LimitedWays(
        per_min=per_min,
        at_first=per_min * (1 + head_start_min),
        at_most=per_min * np.array([max(room.headway_min, 1) for room in spare], float),
        until_min=np.array([NEVER if room.until_min is None else room.until_min for room in spare], float),
        minutes=way_min,
        patience_min=np.ascontiguousarray(patience_min, np.int64),
        first_need=np.cumsum([0, *(len(rooms) for *_, rooms in rows)], dtype=np.int64),
        needs=np.array([room for *_, rooms in rows for room in sorted(rooms)], np.int64),
        link=link,
        first_way=first_way.flatten(),
        end_way=end_way.flatten(),
        journeys=np.flatnonzero(concerned),
        station=np.flatnonzero(concerned) // len(destination),
    )


def _whole_ways(
    table: WayTable, ids: Sequence[str], link_min: Floats
) -> tuple[dict[_Pair, dict[_Rooms, float]], dict[_Pair, _Rooms]]:
    """By pair of stations: the minutes of each way by the rooms that it needs; and the rooms of its link."""
    number, room_number = ({id_: n for n, id_ in enumerate(each)} for each in (ids, table.rooms))
    whole: dict[_Pair, dict[_Rooms, float]] = defaultdict(dict)
    links: dict[_Pair, _Rooms] = {}
    sure_min = table.link_min(sure=True) if table.limited else {}
    for way in sorted(table.limited, key=lambda way: way.minutes):
        pair, rooms = (number[way.start], number[way.end]), frozenset(room_number[r] for r in way.rooms)
        whole[pair].setdefault(rooms, way.minutes)
        if way.is_link and way.minutes < sure_min.get(way.start, {}).get(way.end, NEVER):
            links.setdefault(pair, rooms)
    for pair, rooms, minutes in _chains(link_min, links) if links else ():
        whole[pair][rooms] = min(whole[pair].get(rooms, NEVER), minutes)
    return whole, links


def _chains(link_min: Floats, links: dict[_Pair, _Rooms]) -> Iterator[tuple[_Pair, _Rooms, float]]:
    """Each pair's quickest way over one link or several, if it needs any room."""
    graph = csgraph_from_dense(np.where(link_min < NEVER, link_min, np.inf), null_value=np.inf)
    minutes, before = shortest_path(graph, return_predecessors=True)
    for start, row in enumerate(before.tolist()):
        for end in range(len(row)):
            rooms, here = frozenset[int](), end
            while row[here] >= 0:
                rooms, here = rooms | links.get((row[here], here), rooms), row[here]
            if rooms:
                yield (start, end), rooms, minutes[start, end]
