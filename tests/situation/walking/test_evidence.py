"""Nobody is sent on foot across water. In the invented town, a river may lie between B and C."""

from datetime import timedelta

import pytest

from busbridge.railway.gtfs.load import load_network
from busbridge.situation.streets.osm.footways import may_walk
from tests.support.gtfs import Line, tables
from tests.support.kerb_town import AT, plan_for, planner_for, request_for
from tests.support.shared import shared
from tests.support.situations import NOON, build, closure, said
from tests.support.street_map import mapped_planner, write_map

KM = 1 / 85.2
"""In degrees of longitude, at the town's latitude."""
CAUTION = "The way on foot is not known"


def river_town(gap_km, stops=(), bus=()):
    """`stops` are in km east and north of B, and `bus` has the numbers of those that each route calls at."""
    km = {"A": (-0.8, 0), "B": (0, 0), "C": (gap_km, 0), "D": (gap_km + 0.8, 0)}
    km |= {f"s{n}": place for n, place in enumerate(stops)}
    places = {name: (40 + north / 111.2, -3 + east * KM) for name, (east, north) in km.items()}
    routes = [Line(f"b{n}", [f"s{k}" for k in calls], 60, 30, route_type=3) for n, calls in enumerate(bus)]
    found = tables([Line("R", "A B C D"), *routes], places=places)
    listed = {row[0] for row in found["stops"]}
    found["stops"] += [[name, name, *places[name], 0, ""] for name in places.keys() - listed]
    return found


def situation_in(folder, found, **settings):
    planner = planner_for(folder, found, **settings)
    return planner.builder.build(request_for(planner, "A:D").incidents[0], AT)


def crossing(situation):
    """The walk from B to C in km, and whether it is checked. None if nobody is taken to make it."""
    minutes = (situation.problem or situation.unsolved).walk_min.get("B", {}).get("C")
    return minutes and (round(minutes / 20, 1), ("walk", "B", "C") not in situation.unchecked_walks)


def along(first_km, last_km, north_km=0, every_km=0.3):
    return [(first_km + n * every_km, north_km) for n in range(round((last_km - first_km) / every_km) + 1)]


def test_nobody_crosses_a_wide_gap_with_nothing_in_it_and_the_plan_says_so(tmp_path):
    situation = situation_in(tmp_path, river_town(1.5))
    assert {a: set(row) for a, row in situation.problem.walk_min.items()} == {
        "A": {"B"}, "B": {"A"}, "C": {"D"}, "D": {"C"}
    }  # fmt: skip
    assert situation.problem.give_up_min["B"]["C"] > 45
    assert "Nobody is taken to walk between Station B and Station C" in said(situation)


@pytest.mark.parametrize(
    ("gap_km", "stops", "bus", "expected"),
    [
        (0.9, [], [], (1.2, False)),
        (1.5, along(0, 1.5), [], (1.9, False)),
        (1.5, [(0.3, 0), (1.2, 0)], [], None),
        (1.5, along(0, 1.5, every_km=0.5), [range(4)], (1.9, True)),
        (1.5, [(0, 0), (1.5, 0)], [range(2)], None),
        (1.5, along(0, 1.5), [range(3), range(3, 6)], None),
        (1.2, [(0, 0), (0, 0.5), *along(0, 1.2, 0.7, 0.6), (1.2, 0.5), (1.2, 0)], [range(7)], (2.6, True)),
    ],
    ids=[
        "close stations",
        "stops all along",
        "stops on each bank",
        "a bus along the street",
        "a bus through a tunnel",
        "a bus on each bank",
        "a bus round by a bridge",
    ],
)
def test_a_walk_needs_evidence(tmp_path, gap_km, stops, bus, expected):
    found = crossing(situation_in(tmp_path, river_town(gap_km, stops, bus)))
    assert found == (expected and (pytest.approx(expected[0], abs=0.11), expected[1]))


def test_a_listed_transfer_is_a_checked_walk(tmp_path):
    found = river_town(1.5)
    found["transfers"].append(["B", "C", 2, 20 * 60])
    assert crossing(situation_in(tmp_path, found)) == (1.5, True)


def test_a_way_by_train_is_unchecked_if_its_walk_is(network_of):
    def unchecked(apart_degrees):
        places = {"A": (40, 0), "B": (40, 0.05), "P": (40 + apart_degrees, 0), "Q": (40.001, 0.05)}
        situation = build(network_of(Line("R", "A B"), Line("S", "P Q"), places=places), closure("A B"))
        assert "B" in (situation.problem or situation.unsolved).rail_min["A"]
        return ("train", "A", "B") in situation.unchecked_walks

    assert unchecked(0.007) and not unchecked(0.001)


def test_riders_are_told_of_each_walk_that_is_not_checked(tmp_path):
    def walks(folder, found):
        plan = plan_for(planner_for(folder, found, fleet={"buses": 0}), "A:D")
        (at_b,) = [each for each in plan.advice if each.station_id == "B"]
        return [line for line in at_b.lines if ": walk" in line]

    (unsure,) = walks(tmp_path / "trains", river_town(1.5))
    assert unsure.startswith("Station A: walk.") and CAUTION in unsure
    (sure,) = walks(tmp_path / "buses", river_town(0.8, along(-0.8, 1.6, every_km=0.4), [range(7)]))
    assert CAUTION not in sure


@pytest.mark.parametrize(
    ("bridge", "expected"),
    [({"highway": "footway"}, (1.6, True)), ({"highway": "motorway"}, None)],
    ids=["footbridge", "motorway"],
)
def test_the_street_map_decides_where_it_has_both_stations(tmp_path, monkeypatch, bridge, expected):
    """B and C are 680 m apart, with a street along each bank, and the only bridge 440 m to the north."""
    banks = [([(x, y / 3) for y in range(-8, 5)], {"highway": "tertiary"}) for x in (0, 2)]
    streets = [*banks, ([(0, 4 / 3), (2, 4 / 3)], bridge)]
    monkeypatch.setattr("tests.support.street_map.write_map", lambda folder: write_map(folder, streets))
    planner = mapped_planner(tmp_path, river_town(0.68))
    (incident,) = request_for(planner, "A:D").incidents
    assert crossing(planner.builder.build(incident, AT)) == expected
    assert crossing(planner.builder.build(incident, AT, hurried=True)) == (0.9, False)


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"highway": "steps"}, True),
        ({"highway": "primary_link"}, True),
        ({"highway": "footway", "tunnel": "yes"}, True),
        ({"highway": "trunk", "sidewalk": "both"}, True),
        ({"highway": "service", "access": "no", "foot": "yes"}, True),
        ({"highway": "trunk"}, False),
        ({"highway": "primary", "tunnel": "yes"}, False),
        ({"highway": "secondary", "foot": "no"}, False),
        ({"highway": "service", "access": "private"}, False),
        ({"highway": "construction", "foot": "yes"}, False),
        ({"route": "ferry", "foot": "yes"}, False),
    ],
)
def test_which_ways_of_a_map_are_open_on_foot(tags, expected):
    assert may_walk(tags) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("agency", "route", "stations"),
    [
        ("bart", "", "MONT EMBR WOAK"),
        ("mta", "L", "L05 L06 L08"),
        ("mbta", "Blue", "place-state place-aqucl place-mvbcl"),
    ],
    ids=["San Francisco Bay", "East River", "Boston harbour"],
)
def test_real_riders_walk_to_the_shore_and_no_further(agency, route, stations):
    situation = build(
        load_network(shared(f"data/{agency}/gtfs.zip")),
        closure(stations, route),
        at=NOON + timedelta(hours=5),
    )
    walk_min, (inland, shore, beyond) = situation.problem.walk_min, stations.split()
    assert shore in walk_min[inland]
    assert beyond not in {*walk_min[inland], *walk_min[shore]} and shore not in walk_min.get(beyond, {})
