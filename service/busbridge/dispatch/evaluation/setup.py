"""This builds the arrays that an evaluation needs, from an outage and its buses."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import (
    NEVER,
    NONE,
    BusArrays,
    BusStates,
    OrderArrays,
    OutageArrays,
    Places,
    RiderQueues,
    RiderWays,
    ScenarioResult,
    Workspace,
)
from busbridge.dispatch.evaluation.limited import limited_ways
from busbridge.dispatch.evaluation.starting import StartingArrays
from busbridge.dispatch.evaluation.ways import BOARDING_MIN, OFFER_COLUMNS
from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage
from busbridge.solver.problem.timing import stand_min
from busbridge.solver.problem.way_table import WayTable

DOOR_MIN = 1.5 / 60
"""For each rider on or off."""
_MOST_BERTHS = 64
_MOST_TRIPS = 400
_CLEARING_MIN = 20
"""Trips go on for so long after the last rider has come."""


def outage_arrays(problem: Problem, outage: Outage, packet_size: int = 1) -> OutageArrays:
    ids = [stop.id for stop in problem.stations]
    rate = _square(problem.demand, ids, 0) / problem.horizon_min
    table = WayTable(problem)
    link_min, give_up_min = _square(table.link_min(), ids), _square(table.minutes("give_up"), ids)
    without_bus_min = np.minimum(_closed(_square(table.link_min(sure=True), ids)), give_up_min)
    drive_min = _drives(problem, ids)
    day_drives = np.array([day.drive * drive_min for day in outage.days])
    chance = _endings(outage)
    stops, length = _lines(problem, ids)
    wanted = {group.destination for group in (*outage.queued, *outage.arriving)}
    destinations = int(np.flatnonzero(rate.sum(axis=0) + [s in wanted for s in ids]).max(initial=0)) + 1
    patience_min = np.maximum(without_bus_min - day_drives - BOARDING_MIN, 0).astype(np.int64)
    kinds = {True: outage.told_share, False: 1 - outage.told_share}
    shares = {told: share for told, share in kinds.items() if share}
    destination = np.tile(np.arange(destinations), len(shares))
    goal_rate = rate[:, destination] * np.repeat(list(shares.values()), destinations)
    train_min = _square(outage.train_min, ids)[:, destination]
    starting = StartingArrays(outage, ids, list(shares), goal_rate)
    queued, aboard = starting.queued(patience_min[0][:, destination] > 0), starting.aboard()
    return OutageArrays(
        destinations=destinations,
        goals=len(destination),
        told=np.array(list(shares)),
        rate=goal_rate.flatten(),
        waiting=starting.waiting(),
        train_min=train_min.flatten(),
        without_bus_min=without_bus_min[:, destination].flatten(),
        limited=limited_ways(
            table, ids, destination, (link_min, without_bus_min, day_drives), outage.head_start_min
        ),
        queued=queued,
        arriving=starting.arriving(),
        aboard=aboard,
        starting_delay_min=starting.delay_min(queued, aboard, train_min),
        link_min=link_min,
        give_up_min=give_up_min,
        call_min=np.array([stand_min(stop) for stop in problem.stations]),
        room=np.array([stop.max_waiting_passengers for stop in problem.stations], float),
        berths=np.array([min(stop.berths, _MOST_BERTHS) for stop in problem.stations]),
        berth_stretch=np.array(
            [
                1 + (s.calls_taken and s.calls_taken / max(call_limit(problem, s), 1))
                for s in problem.stations
            ],
            float,
        ),
        stops=stops,
        length=length,
        standard=np.flatnonzero([line.standard for line in problem.lines]),
        scenario_chance=np.array([day.probability for day in outage.days], float),
        drive_min=day_drives,
        patience_min=np.array([each[:, destination].flatten() for each in patience_min]),
        demand=np.outer([day.demand for day in outage.days], _demand_by_minute(outage)),
        ending_chance=chance,
        remaining_min=_remaining(chance),
        last_trip_min=_last_trip_min(outage),
        rest_min=problem.layover_min / 2,
        door_min=DOOR_MIN / packet_size,
        per_rider_min=problem.costs.per_passenger_min,
        per_trip=problem.costs.per_run / 2,
        per_bus_min=problem.costs.per_packet / problem.horizon_min,
    )


def no_orders(buses: int) -> OrderArrays:
    return OrderArrays(
        line=_ints(buses),
        way=_ints(buses),
        place=_ints(buses),
        repeat_from=_ints(buses, 2),
        trips=_ints(buses),
        call_min=_floats(buses),
    )


def workspace_for(
    outage: OutageArrays, buses: BusArrays, lines: int, *, in_detail: bool = False
) -> Workspace:
    """For orders that use at most so many lines."""
    stations, count, last = len(outage.room), len(buses.capacity), len(outage.remaining_min)
    goals, journeys, rooms = outage.goals, len(outage.rate), len(outage.limited.per_min)
    trips = min(int(last / (2 * outage.call_min.min() + outage.rest_min)) + 2, _MOST_TRIPS)
    return Workspace(
        ways_for(outage, lines),
        RiderQueues(
            joined=np.vstack([outage.queued, _floats(last, journeys)]),
            gone=_floats(journeys),
            due=_floats(journeys),
            set_off=_floats(last + 1, journeys),
            crowd=_floats(stations),
            joining=_floats(journeys),
            taking=_floats(goals),
        ),
        Places(free=_floats(rooms), held=_floats(len(outage.limited.journeys)), tired=_floats(stations)),
        BusStates(
            next_at=_floats(count),
            way=_ints(count),
            place=_ints(count),
            trip=_ints(count),
            begun=_ints(count),
            load=_floats(count),
            off=_floats(count, stations),
            changing=_floats(count, stations),
            onward=_floats(stations, count, goals),
            berth_free_at=_floats(stations, int(outage.berths.max())),
            first_due=_ints(last, stations),
            next_due=_ints(count),
            timetable=_floats(count, trips),
            listed=_ints(count),
        ),
        ScenarioResult(
            delay_min=_floats(last + 1),
            bus_min=_floats(last + 1),
            cost=_floats(last + 1),
            carried=_floats(count),
            crowd=_floats(last, stations),
            tired=_floats(last, stations),
            turned_away=_floats(last, stations),
            calls=_ints(last, stations),
            gone=_floats(last * in_detail, journeys),
            placed=_floats(last * in_detail, rooms),
            refused=_floats(last * in_detail, rooms),
        ),
        scenario=np.zeros(1, np.int64),
        cutoff=np.full(last + 1, np.inf),
        stop_min=_ints(1),
    )


def ways_for(outage: OutageArrays, lines: int) -> RiderWays:
    stations, goals, journeys = len(outage.room), outage.goals, len(outage.rate)
    rows = 2 * outage.stops.shape[2] * lines
    return RiderWays(
        buses=_ints(len(outage.length)),
        between_min=_floats(stations, stations),
        best_min=_floats(stations, goals),
        going_loses_min=_floats(journeys),
        step_min=_floats(journeys),
        step_to=_ints(journeys),
        detours=_ints(journeys, 3),
        detour_count=_ints(1),
        first_call=_ints(len(outage.length)),
        wanted=_ints(rows),
        offers=_ints(rows, goals, OFFER_COLUMNS),
        totals=_floats(goals),
        exits=_ints(goals),
    )


def _floats(*shape: int) -> NDArray[np.float64]:
    return np.zeros(shape)


def _ints(*shape: int) -> NDArray[np.int64]:
    return np.full(shape, NONE, np.int64)


def _square(rows: Matrix, ids: Sequence[str], absent: float = NEVER) -> NDArray[np.float64]:
    return np.array([[0 if a == b else rows.get(a, {}).get(b, absent) for b in ids] for a in ids], float)


def _closed(minutes: NDArray[np.float64]) -> NDArray[np.float64]:
    for via in range(len(minutes)):
        minutes = np.minimum(minutes, minutes[:, via, None] + minutes[via])
    return minutes


def _drives(problem: Problem, ids: Sequence[str]) -> NDArray[np.float64]:
    """A file need only give the drives along its lines. The others are then taken by way of those."""
    given = _square(problem.drive_min, ids)
    return np.where(given < NEVER, given, _closed(given))


def _lines(problem: Problem, ids: Sequence[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    length = np.array([len(line.stops) for line in problem.lines], np.int64)
    stops = np.full((len(length), 2, length.max(initial=2)), NONE, np.int64)
    number = {station: n for n, station in enumerate(ids)}
    for n, line in enumerate(problem.lines):
        outbound = [number[stop] for stop in line.stops]
        stops[n, :, : len(outbound)] = outbound, outbound[::-1]
    return stops, length


def _endings(outage: Outage) -> NDArray[np.float64]:
    chance = np.zeros(outage.last_min + 1)
    for ending in outage.endings:
        if ending.probability:
            chance[ending.after_min] = ending.probability
    return chance


def _remaining(chance: NDArray[np.float64]) -> NDArray[np.float64]:
    minutes = np.arange(len(chance))
    later, weighed = (np.cumsum(each[::-1])[::-1][1:] for each in (chance, chance * minutes))
    return np.asarray(weighed / later - minutes[:-1])


def _last_trip_min(outage: Outage) -> float:
    ends_min = int(np.flatnonzero(_demand_by_minute(outage)).max(initial=0)) + 1
    return ends_min + _CLEARING_MIN if ends_min + _CLEARING_MIN < outage.last_min else NEVER


def _demand_by_minute(outage: Outage) -> NDArray[np.float64]:
    profile, last = np.array(outage.demand_profile or [1], float), outage.last_min
    factors = profile[np.arange(last) * len(profile) // last]
    factors[0] *= 1 + (0 if outage.counted else outage.head_start_min)  # Else it is in `waiting`.
    return factors
