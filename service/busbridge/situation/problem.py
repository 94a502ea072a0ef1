"""This module states the solver's problem, from the riders, the stations and the road times."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from busbridge.railway.network.area import Floats
from busbridge.railway.network.model import Station
from busbridge.situation import assumptions
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.buses.lines import candidate_lines
from busbridge.situation.buses.naming import station_names
from busbridge.situation.model import Situation
from busbridge.situation.riders.impact import Impact
from busbridge.situation.riders.links import Links, find_links
from busbridge.situation.roads.times import Drives
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.ways.rooms import WaysAndRooms
from busbridge.situation.ways.trains import TrainWays
from busbridge.solver.problem.model import Costs, Matrix, Problem

RegularBuses = Callable[[Sequence[Station], Floats], WaysAndRooms]
"""Gives the ways by regular bus between some stations that take less than so many minutes."""


def with_problem(
    situation: Situation,
    name: str,
    found: Impact,
    bridge: Bridge,
    drives: Drives,
    rules: Rules,
    regular: RegularBuses | None = None,
) -> Situation:
    stations, trips = found.area.positions(bridge.stations), found.usual.trips
    links = find_links(bridge.stations, drives.minutes, found, rules)
    displaced = found.displaced.moved_into(found.area.positions(bridge.bridged), found.area)
    by_bus_min = drives.minutes + drives.walk_min
    shares = displaced.shares_needing_bus(stations, by_bus_min, links.best_min, links.boarding_min)
    trains = TrainWays(found, displaced, rules)
    shares = trains.with_those_left_behind(shares)
    needing = displaced.between(stations, shares)
    coming = 1 - rules.settings.demand.no_show_share
    tables = [trains.ways(bridge.stations, links.rail_min, shares)]
    if regular:
        to_beat_min = np.where((needing * coming).round(2) > 0, links.sure_min, 0)
        tables.append(regular([found.area.stations[n] for n in stations], to_beat_min))
    problem = _problem(name, bridge, drives.minutes, links, tables, needing * coming, rules)
    stretches = {room: places for *_, by_room in tables for room, places in by_room.items()}
    total = float(displaced.riders.sum())
    diverted = max(total - float(needing.sum()), 0)
    said = (
        *situation.assumptions,
        *trips.assumptions,
        *assumptions.on_area(found.area, rules),
        *assumptions.on_riders(total, diverted, trips.uncounted & set(bridge.bridged), rules),
        *assumptions.on_walks(bridge, problem, links.unchecked_walks, rules),
    )
    situation = replace(
        situation,
        displaced=total,
        diverted=diverted,
        assumptions=said,
        stretches=stretches,
        unchecked_walks=links.unchecked_walks,
    )
    # The first boarding is left out, as it is of `rail_min`. Where no train would do, nothing is lost.
    usual_min = found.usual.minutes[np.ix_(stations, stations)] - rules.settings.rail.change_min
    train_min = _by_id(np.minimum(usual_min, links.best_min).clip(0.1), bridge.stations)
    if reason := assumptions.why_no_problem(total, diverted, problem):
        return replace(situation, no_bus_reason=reason, unsolved=problem, train_min=train_min)
    on_buses = (
        *drives.assumptions,
        *assumptions.on_stations(bridge, problem, rules),
        *assumptions.on_room(problem, rules),
    )
    if found.past_riders is not None:
        past = replace(displaced, riders=found.past_riders).between(stations, shares)
        situation = replace(situation, past_demand=_by_id(past * coming, bridge.stations))
    return replace(
        situation,
        problem=problem,
        train_min=train_min,
        kerb_walk_min=_by_id(by_bus_min - drives.minutes, bridge.stations),
        demand_profile=found.demand_profile,
        past_profile=found.past_profile,
        assumptions=(*said, *on_buses),
    )


def _problem(
    name: str,
    bridge: Bridge,
    drive_min: Floats,
    links: Links,
    tables: Sequence[WaysAndRooms],
    demand: Floats,
    rules: Rules,
) -> Problem:
    """For packets of one bus, of which there are none yet."""
    model, stations = rules.settings.model, bridge.stations
    return Problem(
        name=name,
        horizon_min=model.horizon_min,
        packets=0,
        packet_capacity=rules.settings.fleet.capacity,
        max_runs_per_hour=model.max_runs_per_hour,
        headway_cv=model.headway_cv,
        layover_min=model.layover_min,
        arrival_cv=model.arrival_cv,
        dwell_cv=model.dwell_cv,
        costs=Costs(
            per_packet=model.cost_per_bus_hour * model.horizon_min / 60,
            per_run=model.cost_per_run,
            per_passenger_min=model.cost_per_passenger_min,
        ),
        stations=tuple(rules.stop(s, called) for s, called in station_names(stations, rules.network).items()),
        lines=candidate_lines(bridge, rules),
        drive_min=_by_id(drive_min.clip(0.1), stations),
        walk_min=_by_id(links.walk_min, stations),
        rail_min=_by_id(links.rail_min, stations),
        give_up_min=_by_id(links.give_up_min.clip(0.1), stations),
        ways=tuple(way for ways, _, _ in tables for way in ways),
        rooms=tuple(room for _, rooms, _ in tables for room in rooms),
        demand=_by_id(demand, stations),
    )


def _by_id(values: Floats, stations: Stops) -> Matrix:
    """Without the diagonal, and without what is zero or infinite."""
    rows = {
        start: {
            end: value
            for end, value in zip(stations, row, strict=True)
            if 0 < value < math.inf and end != start
        }
        for start, row in zip(stations, values.round(2).tolist(), strict=True)
    }
    return {start: row for start, row in rows.items() if row}
