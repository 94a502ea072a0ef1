"""This module routes the drives that buses make empty: to their first trip, and between trips."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from busbridge.messages.plan.model import Assignment, Plan, PlanLine
from busbridge.messages.plan.streets import EmptyDrive, PlanKerb
from busbridge.railway.network.geometry import Point
from busbridge.situation.streets.legs import at_kerb, leg_of
from busbridge.situation.streets.mapped import MappedStations

_MOST_DRIVES = 40
"""Each takes time to route, and room in the plan. Those that most buses make come first."""

Origin = tuple[str, Point | PlanKerb]
"""What a place is called, and where it is."""


def empty_drives(
    plan: Plan, mapped: MappedStations, depots: Mapping[str, Point], min_per_km: float
) -> Iterator[EmptyDrive]:
    """`plan` has its kerbs already."""
    lines = {line.id: line for line in plan.lines}
    buses: dict[tuple[Origin, PlanKerb], dict[str, None]] = defaultdict(dict)
    for order in plan.assignments:
        for origin, kerb in _drives(plan, order, lines[order.line_id], depots):
            if origin and kerb:
                buses[origin, kerb][order.bus_id] = None
    for (name, start), kerb in sorted(buses, key=lambda drive: -len(buses[drive]))[:_MOST_DRIVES]:
        if (hop := mapped.empty_drive(start, kerb)).way:
            arrival = f"Load at {at_kerb(mapped.sides.stations[kerb.station_id].name, kerb)}."
            yield EmptyDrive(
                bus_ids=tuple(buses[(name, start), kerb]),
                from_name=name,
                from_station=start.station_id if isinstance(start, PlanKerb) else None,
                leg=leg_of(hop, kerb.station_id, round(hop.town_km * min_per_km, 2), 1, arrival),
            )


def _drives(
    plan: Plan, order: Assignment, line: PlanLine, depots: Mapping[str, Point]
) -> Iterator[tuple[Origin | None, PlanKerb | None]]:
    if not order.continues:
        yield _origin(plan, order, depots), line.kerb_at(order.first_stop, order.direction)
    for before, trip in pairwise(order.departures):
        end = -1 if before.direction == "outbound" else 0
        if trip.stop != line.stops[end] and (set_down := line.kerb_at(line.stops[end], before.direction)):
            yield (line.stop_names[end], set_down), line.kerb_at(trip.stop, trip.direction)


def _origin(plan: Plan, order: Assignment, depots: Mapping[str, Point]) -> Origin | None:
    """None for a bus that comes from another line, as nothing tells at which kerb it stands."""
    if order.leave_from:
        return None
    for loan in plan.loans:
        if loan.bus_id == order.bus_id:
            return loan.trip.stop_name, Point(loan.lat, loan.lon)
    return (order.depot, depots[order.depot]) if order.depot and order.depot in depots else None
