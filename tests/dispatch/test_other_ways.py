"""Riders on trains and regular buses with limited room, in the forecast and in the simulator.

Unless a test says otherwise, 600 riders go from A to C in an hour, no bus comes, and giving up takes 50 min.
The train took 2 and the drive takes 10.
"""

from itertools import permutations
from statistics import fmean

import pytest

from busbridge.dispatch.fleet.units import units_of
from busbridge.dispatch.forecasting import forecast_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import EncodedInstruction
from busbridge.dispatch.timetable import record_of, without_buses
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.replication import replicate
from busbridge.solver.problem.model import Problem
from tests.support.outage_files import IN_PRACTICE, generated_outage
from tests.support.simulated import stop, street_outage

LONG = {"endings": [{"after_min": 240, "probability": 1}]}


def room(per_hour, kind="regular_bus", id="r", **more):
    return {"id": id, "kind": kind, "route_id": "7", "per_hour": per_hour} | more


def way(minutes, kind="regular_bus", start="A", end="C", rooms=("r",)):
    return {"kind": kind, "start": start, "end": end, "minutes": minutes, "rooms": rooms}


def outage_with(ways, rooms, demand=None, street=None, **changes):
    changed = {"ways": ways, "rooms": rooms, **(street or {})}
    return street_outage(demand or {"A": {"C": 600}}, 50, changed, **LONG | changes)


def searched(problem):
    return DispatchProblem(problem, [unit for *_, unit in units_of(problem.outage, problem.packets)])


def forecast(problem):
    idle = without_buses(searched(problem))
    return forecast_of(idle, idle, None, 1)


def test_riders_who_fit_on_a_regular_bus_lose_only_its_extra_time():
    found = forecast(outage_with([way(12)], [room(900)]))
    (route,) = found.other_ways
    assert (route.kind, route.route_id, route.riders_per_hour, route.room_per_hour) == (
        "regular_bus",
        "7",
        600,
        900,
    )
    assert route.full_at is None
    assert found.delay_min == pytest.approx(2400 * 10, rel=0.01)


@pytest.mark.parametrize("kind", ["regular_bus", "train"])
def test_a_way_takes_no_more_than_its_room_and_the_others_wait(kind):
    found = forecast(outage_with([way(12, kind)], [room(240, kind)]))
    (route,) = found.other_ways
    assert (route.riders_per_hour, route.full_at) == (240, found.starts_at)
    assert found.crowd[5] == pytest.approx(6 * 30, abs=1)


def test_those_who_do_not_fit_on_a_regular_bus_go_the_way_that_they_would_have():
    endings = [{"after_min": 60, "probability": 0.1}, {"after_min": 240, "probability": 0.9}]
    found = forecast(
        outage_with([way(12)], [room(240)], street={"walk_min": {"A": {"C": 22}}}, endings=endings)
    )
    assert max(found.crowd) == 0
    assert found.endings[0].delay_min == 240 * 10 + 360 * 20


def test_ways_share_a_room_after_those_who_go_round_by_themselves():
    ways, demand = [way(12), way(7, start="B")], {"A": {"C": 600}, "B": {"C": 600}}
    problem = outage_with(ways, [room(400, diverted_per_hour=100)], demand)
    assert without_buses(searched(problem)).scenarios[0].placed[:60].sum() == pytest.approx(300)
    assert forecast(problem).other_ways[0].riders_per_hour == 400


def test_a_route_is_full_from_when_its_riders_outgrow_it():
    found = forecast(outage_with([way(12)], [room(700)], demand_profile=[1, 1, 2, 2]))
    assert (found.other_ways[0].full_at - found.starts_at).total_seconds() == 120 * 60
    assert found.other_ways[0].riders_per_hour == 600


def test_nobody_takes_a_route_after_its_last_bus():
    problem = outage_with([way(12)], [room(900, until_min=30)])
    assert without_buses(searched(problem)).scenarios[0].placed.sum() == pytest.approx(300)
    assert forecast(problem).other_ways[0].full_at is None


def test_riders_turned_away_from_a_full_station_need_a_place_too():
    """The way is slower than waiting for trains, so only those who are turned away take it."""
    street = {"stations": [stop(name, max_waiting_passengers=0) for name in "ABC"]}
    problem = outage_with(
        [way(40)], [room(240)], street=street, endings=[{"after_min": 30, "probability": 1}]
    )
    assert forecast(problem).delay_min == pytest.approx(120 * 38 + 180 * 48)


@pytest.mark.parametrize("seed", range(3))
def test_trains_with_room_to_spare_give_what_trains_without_a_limit_do(seed):
    """But for a few who are in a queue when the mean wait for the closed line grows, and then take one."""
    plain = generated_outage(seed, **IN_PRACTICE)
    pairs = list(permutations([each.id for each in plain.stations], 2))[seed::3]
    rail_min = {a: {b: 9 + plain.drive_min[a][b] for start, b in pairs if start == a} for a, _ in pairs}
    ways = [way(rail_min[a][b], "train", a, b) for a, b in pairs]
    records = []
    for table in ({}, {"ways": ways, "rooms": [room(1e8, "train")]}):
        problem = searched(Problem.model_validate(plain.model_dump() | {"rail_min": rail_min} | table))
        to_each_end = (EncodedInstruction(way, 2, problem.standard[0], way, spacing_s=180) for way in (0, 1))
        records.append(record_of(problem, tuple(to_each_end)))
    assert records[1].units and records[1].scenarios[0].placed.any()
    assert records[1].cost == pytest.approx(records[0].cost, rel=1e-3)
    assert records[1].riders_leaving == pytest.approx(records[0].riders_leaving, rel=1e-3)


@pytest.mark.parametrize(("kind", "per_hour"), [("regular_bus", 240), ("train", 240), ("train", 1200)])
def test_the_simulator_agrees(kind, per_hour):
    problem = outage_with([way(12, kind)], [room(per_hour, kind, headway_min=5)])
    runs = [replicate(problem, problem.outage, (), Conditions(), n).expected for n in range(4)]
    assert fmean(run.delay_min for run in runs) == pytest.approx(forecast(problem).delay_min, rel=0.06)


@pytest.mark.parametrize(
    ("ways", "rooms", "fault"),
    [
        ([way(12)], [], "needs the room 'r', which is not among the rooms"),
        ([way(12, end="Z")], [room(1)], "ways names 'Z'"),
        ([way(12, "walk")], [room(1)], "needs no room"),
        ([], [room(1), room(2)], "two have the id 'r'"),
    ],
)
def test_a_faulty_table_is_refused(ways, rooms, fault):
    with pytest.raises(ValueError, match=fault):
        outage_with(ways, rooms)
