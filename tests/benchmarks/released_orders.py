"""The orders of release 2fd56b2, restated for an outage file and carried on to its last ending.

Its lines are the steady-state design, without limits. The nearest buses join them at both ends, and leave
each end in the order that they are ready, never within a headway of one another.
"""

import heapq
from datetime import timedelta

from scipy.optimize import linear_sum_assignment

import busbridge

PULL_IN_MIN = 1


def released_orders(problem, **budget):
    """As a plan file would hold them."""
    outage = problem.outage
    unlimited = {"outage": None, "max_lines": None, "least_calls": 0, "all_stops_line": False}
    lines = busbridge.solve(problem.model_copy(update=unlimited), **budget).lines
    buses = [depot for depot in outage.depots for _ in range(depot.buses)]
    openings = [(line, number % 2) for line in lines for number in range(line.packets)]
    reach_min = [[depot.reach_min[line.stops[-end]] for depot in buses] for line, end in openings]
    joining = {line.id: [] for line in lines}
    for opening, bus in zip(*linear_sum_assignment(reach_min), strict=True) if openings else ():
        line, end = openings[opening]
        joining[line.id].append((reach_min[opening][bus] + PULL_IN_MIN, end, buses[bus].id))
    return {"assignments": [order for line in lines for order in _orders(line, joining[line.id], outage)]}


def _orders(line, joining, outage):
    trip_min = line.outbound_min[-1], line.inbound_min[-1]
    turning_min = (line.cycle_min - sum(trip_min)) / 2
    orders = [{"depot": depot, "line_id": line.id, "departures": []} for *_, depot in joining]
    ready, clear_min = sorted((at, bus, end) for bus, (at, end, _) in enumerate(joining)), [0, 0]
    while ready:
        at_min, bus, end = heapq.heappop(ready)
        at_min, departures = max(at_min, clear_min[end]), orders[bus]["departures"]
        if at_min < outage.last_min or not departures:
            at = (outage.starts_at + timedelta(minutes=at_min)).isoformat()
            departures.append({"at": at, "stop": line.stops[-end], "direction": ("outbound", "inbound")[end]})
            clear_min[end] = at_min + line.headway_min
            heapq.heappush(ready, (at_min + trip_min[end] + turning_min, bus, 1 - end))
    return orders
