import pytest
from pydantic import ValidationError

from busbridge.errors import InputError
from busbridge.railway.network.model import Station
from busbridge.situation.kerbs.sides import Side, Sides
from tests.support.gtfs import Line
from tests.support.kerb_town import AT, lon_of, plan_for, planner_for, request_for, town
from tests.support.situations import said


def stop_ids(kerbs):
    return [kerb and kerb.stop_id for kerb in kerbs]


def best(planner, *side):
    option = planner.builder.streets.options.best(Side(*side))
    return option and (option.kerb.stop_id, option.kerb.source)


def test_each_direction_has_the_regular_stop_on_its_own_side(tmp_path):
    plan = plan_for(planner_for(tmp_path))
    (line,) = plan.lines
    assert stop_ids(line.outbound_kerbs) == ["Be", "Ce", "De"]
    assert stop_ids(line.inbound_kerbs) == ["Dw", "Cw", "Bw"]
    kerb = line.kerb_at("C", "inbound")
    assert (kerb.name, kerb.lat, kerb.lon, kerb.walk_min) == ("High Street Cw", 40.00008, lon_of("C"), 1.4)
    assert "takes up to 2 min" in said(plan)
    assert not line.legs


def test_a_station_with_no_stop_is_named(tmp_path):
    plan = plan_for(planner_for(tmp_path, town(served="ABDE")))
    assert stop_ids(plan.lines[0].outbound_kerbs) == ["Be", None, "De"]
    assert "No bus stop is known at Station C," in said(plan)


def test_a_stop_on_the_wrong_side_is_no_kerb(tmp_path):
    one_way = Line("10", "Ae Be Ce De", route_type=3, both_ways=False)
    places = {f"{station}e": (39.99992, lon_of(station)) for station in "ABCD"}
    planner = planner_for(tmp_path, town(served="", more=[one_way], places=places))
    assert (best(planner, "C", "D"), best(planner, "C", "B")) == (("Ce", "regular_bus"), None)


@pytest.mark.parametrize("settings", [{"found": town(served="")}, {"roads": {"regular_buses": False}}])
def test_without_buses_there_are_no_kerbs_and_no_word_of_them(tmp_path, settings):
    plan = plan_for(planner_for(tmp_path, **settings))
    assert (plan.lines[0].outbound_kerbs, "bus stop" in said(plan)) == ((), False)


def with_replacements():
    shuttles = [Line("X", stops, route_type=714, both_ways=False) for stops in ("Bx Cx Dx", "Dy Cy By")]
    places = {f"{s}{side}": (lat, lon_of(s)) for s in "BCD" for side, lat in (("x", 40.002), ("y", 40.0022))}
    return town(more=shuttles, places=places)


def test_the_stops_of_replacement_buses_beat_nearer_regular_ones(tmp_path):
    (line,) = plan_for(planner_for(tmp_path, with_replacements())).lines
    assert stop_ids(line.outbound_kerbs + line.inbound_kerbs) == ["Bx", "Cx", "Dx", "Dy", "Cy", "By"]


def test_the_agencys_choice_beats_both_in_the_direction_that_it_is_for(tmp_path):
    forecourt = {"name": "Forecourt", "lat": 40.001, "lon": lon_of("D")}
    stations = {"Station C": {"kerbs": [{"towards": "Station E", "stop": "Cw"}]}, "D": {"kerbs": [forecourt]}}
    (line,) = plan_for(planner_for(tmp_path, with_replacements(), stations=stations)).lines
    assert stop_ids(line.outbound_kerbs + line.inbound_kerbs) == ["Bx", "Cw", None, None, "Cy", "By"]
    assert [(k.name, k.source) for k in (line.outbound_kerbs[2], line.inbound_kerbs[0])] == 2 * [
        ("Forecourt", "agency")
    ]


@pytest.mark.parametrize(
    ("kerbs", "cause"),
    [
        ([{"stop": "nowhere"}], "no stop with the id 'nowhere'"),
        ([{"stop": "Ee"}], "2.0 km from Station C"),
        ([{"stop": "Ce", "towards": "Z"}], "no rail station 'Z'"),
        ([{"stop": "Ce", "towards": "C"}], "further along"),
        ([{"stop": "Ce"}, {"stop": "Cw"}], "the same direction"),
        ([{"name": "Forecourt", "lat": 40}], "either `stop`, or `name`, `lat` and `lon`"),
    ],
)
def test_a_bad_kerb_is_refused(tmp_path, kerbs, cause):
    with pytest.raises((InputError, ValidationError), match=cause):
        planner_for(tmp_path, stations={"C": {"kerbs": kerbs}})


def test_a_long_walk_to_the_kerb_sends_more_riders_another_way(tmp_path):
    def diverted(lat):
        stations = {s: {"kerbs": [{"name": "Gate", "lat": lat, "lon": lon_of(s)}]} for s in "BCD"}
        way_round = Line("S", "A F E", hop_min=12)
        planner = planner_for(
            tmp_path, town(more=[way_round], places={"F": (40.05, -2.97)}), stations=stations
        )
        return planner.builder.build(request_for(planner).incidents[0], AT).diverted

    assert diverted(40.005) > diverted(40.0008) + 1


def test_lines_that_leave_a_junction_the_same_way_share_a_side():
    places = {"A": (0, 0), "B": (0, 1), "C": (1, 2), "D": (-1, 2), "F": (1.2, 2)}
    sides = Sides([tuple("ABC"), tuple("ABD")], {k: Station(k, k, *place) for k, place in places.items()})
    assert {sides.leaving("A", goal) for goal in "BCDF"} == {Side("A", "B")}
    assert sides.leaving("B", "F") == Side("B", "C")
    assert (sides.arriving("D", "B"), sides.arriving("A", "D")) == (
        Side("B", "A"),
        Side("D", "B", ending=True),
    )


def test_the_walk_to_the_kerb_counts_in_the_delay_of_those_who_ride_a_bus(tmp_path):
    planner = planner_for(tmp_path, town(places={f"{s}w": (40.00168, lon_of(s)) for s in "ABCDE"}))
    done = planner.plan(request_for(planner))
    (plan,), (record,) = done.plans, done.records.values()
    forecast, scenario = plan.forecast, record.scenarios[0]
    assert {kerb.walk_min for kerb in plan.lines[0].outbound_kerbs + plan.lines[0].inbound_kerbs} == {1.7}
    assert 0 < forecast.kerb_walk_min == pytest.approx(forecast.delay_min - record.delay_min, abs=0.1)
    last = forecast.endings[-1]
    walked_min = last.delay_min - scenario.delay_min[last.after_min]
    assert walked_min == pytest.approx(2 * 1.7 * scenario.carried.sum(), abs=0.1)
    assert forecast.all_stops.delay_min == forecast.delay_min
    assert forecast.expected_cost == round(record.cost, 1)
