"""This module lists the buses that one incident may use, as the units that the search gives orders to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from busbridge.dispatch.fleet.duties import Duty
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.packets import Packet, form_packets
from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.fleet.whereabouts import Spot, Whereabouts
from busbridge.messages.plan.same_work import rerouted
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.solver.problem.timing import stand_min

NO_DEPOT = "Reserve"
_SPARE_UNITS = 120
"""Beyond those that it may use, the search is given so many of the nearest to choose from."""
_UNCALLED = 1 / 6
"""The share of `move_penalty` for changing an order that its driver has not had yet."""


@dataclass(frozen=True)
class Roster:
    """These are the buses at hand for one search, in packets, the nearest first."""

    packets: Sequence[Packet]
    units: Sequence[Unit]
    """One for each packet."""
    drives_min: Mapping[str, Mapping[str, float]]
    """By bus and station."""

    def first(self, packets: int) -> "Roster":
        return replace(self, packets=self.packets[:packets], units=self.units[:packets])

    def __add__(self, other: "Roster") -> "Roster":
        drives_min = {**self.drives_min, **other.drives_min}
        return Roster([*self.packets, *other.packets], [*self.units, *other.units], drives_min)


def roster_of(share: IncidentShare, buses: Sequence[Bus], at_most: int, where: Whereabouts) -> Roster:
    """The nearest of `buses`: as many as may be used, and some more to choose from."""
    stations, road_factor = [stop.id for stop in share.incident.problem.stations], share.incident.road_factor
    rows = [[road_factor * minutes for minutes in row] for row in where.drives_min(buses, stations)]
    drives = {bus.id: dict(zip(stations, row, strict=True)) for bus, row in zip(buses, rows, strict=True)}
    pairs = [(packet, _unit(share, packet, drives, where)) for packet in _packets(share, buses, where)]
    pairs.sort(key=lambda pair: (pair[1].was is None, min(pair[1].reach_min.values())))
    pairs = pairs[
        : max(at_most // share.packet_size + _SPARE_UNITS, sum(bool(unit.was) for _, unit in pairs))
    ]
    return Roster([packet for packet, _ in pairs], [unit for _, unit in pairs], drives)


def depot_of(bus: Bus) -> str:
    return bus.depot.name if bus.depot else NO_DEPOT


def _packets(share: IncidentShare, buses: Sequence[Bus], where: Whereabouts) -> list[Packet]:
    """Whole packets stay together. New ones are formed within each depot, and then from what is left."""
    size = share.packet_size
    if size == 1:
        return [(bus,) for bus in buses]
    groups: dict[object, list[Bus]] = defaultdict(list)
    for bus in buses:
        duty = where.duties.get(bus.id)
        own = duty and duty.incident_id == share.incident.id and (duty.line.id, duty.order.packet)
        groups[own or (depot_of(bus), where.spot(bus).free_at)].append(bus)
    whole = [group[: len(group) - len(group) % size] for group in groups.values()]
    rest = [bus for group, taken in zip(groups.values(), whole, strict=True) for bus in group[len(taken) :]]
    return [p for group in (*whole, rest[: len(rest) - len(rest) % size]) for p in form_packets(group, size)]


def _unit(
    share: IncidentShare, packet: Packet, drives: Mapping[str, Mapping[str, float]], where: Whereabouts
) -> Unit:
    incident, spots = share.incident, [where.spot(bus) for bus in packet]
    reaches = [_reach_min(incident, spot, drives[bus.id]) for bus, spot in zip(packet, spots, strict=True)]
    reach_min = {station: max(each[station] for each in reaches) for station in reaches[0]}
    on_road = all(spot.on_road for spot in spots)
    unit = Unit(sum(bus.capacity for bus in packet), reach_min, depot_of(packet[0]), on_road=on_road)
    duties = [where.duties.get(bus.id) for bus in packet]
    duty = duties[0]
    if not duty or any(not d or (d.incident_id, d.line.id) != (incident.id, duty.line.id) for d in duties):
        return unit
    line_id = None if duty.goes_home(where.stood_down_at(packet[0])) else incident.successor(duty.line)
    was = _remaining(incident, duty, line_id, unit, where.stood_down_at(packet[0])) if line_id else None
    if was is None:
        return unit
    weight = 1 if unit.on_road else _UNCALLED * bool(incident.previous)
    if incident.calls_now and not unit.on_road:
        was, weight = replace(was, call_min=0), 1e6 if was.call_min else weight
    move_cost = share.move_penalty * len(packet) * weight
    at_work = unit.on_road and duty.has_joined(where.at)
    told = unit.on_road and (duty.was_called(where.at) or duty.order.leave_from is not None)
    return replace(unit, was=was, told=told, move_cost=move_cost, at_work=at_work)


def _reach_min(incident: IncidentProblem, spot: Spot, drives_min: Mapping[str, float]) -> dict[str, float]:
    """To pulling in. At a station, `free_at` is a departure, which is one call after that."""
    free_min = (spot.free_at - incident.starts_at).total_seconds() / 60
    if spot.station in drives_min:
        stop = next(stop for stop in incident.problem.stations if stop.id == spot.station)
        free_min = max(free_min - stand_min(stop), min(free_min, 0))
    return {station: round(max(free_min + minutes, 0), 3) for station, minutes in drives_min.items()}


def _remaining(incident: IncidentProblem, duty: Duty, line_id: str, unit: Unit, at: datetime) -> Order | None:
    """What is left of its order, on the line as it now runs. None if that has none of its trips."""
    left = duty.departures_left(at) or (duty.next_departure(at),)
    order = duty.order.replace(departures=left, repeats=duty.repeats)
    if not (moved := rerouted(order, duty.line, incident.stops_of[line_id])) or not moved.repeats:
        return None
    departure, repeats = moved.departures[0], moved.repeats
    stop = next(stop for stop in incident.problem.stations if stop.id == departure.stop)
    due_min = (departure.at - incident.starts_at).total_seconds() / 60 - stand_min(stop)
    return Order(
        line_id,
        departure.direction,
        stop.id,
        repeats.outbound_from,
        repeats.inbound_from,
        call_min=max(round(due_min - unit.reach_min[stop.id]), 0),
        trips=len(moved.departures) if repeats.then_home else None,
    )
