from itertools import pairwise

import pytest

from busbridge.messages.choices import obeys, steered, steering_of
from busbridge.messages.commands import Steer
from busbridge.messages.plan.routes.paths import decoded, km_from, length_km
from busbridge.messages.record import Signed
from busbridge.railway.network.geometry import Point
from busbridge.situation.streets.osm.router import BusRouter
from tests.support.kerb_town import AT, lon_of, plan_for, planner_for, request_for, town
from tests.support.situations import said
from tests.support.street_map import closed, mapped_planner, place


def streets(leg):
    return [street.name for street in leg.streets]


def passes(leg, x, y=0):
    return km_from(Point(*place(x, y)[::-1]), leg.path) < 0.01


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    lon, lat = place(0.5, 1)
    (folder / "fleet.csv").write_text(f"depot,buses,lat,lon\nWest,6,{lat},{lon}\nFar,2,40.3,-2.5\n")
    return mapped_planner(folder, fleet={"file": folder / "fleet.csv"})


@pytest.fixture(scope="module")
def plan(planner):
    return plan_for(planner)


def test_the_legs_make_one_round_trip_from_kerb_to_kerb(plan):
    (line,) = plan.lines
    assert [(leg.to_station, leg.source) for leg in line.legs] == [(s, "map") for s in "CDCB"]
    loading = [*line.outbound_kerbs[:-1], *line.inbound_kerbs[:-1]]
    for kerb, (leg, onward) in zip(loading, pairwise([*line.legs, line.legs[0]]), strict=True):
        assert km_from(kerb, leg.path[:1]) < 0.015
        assert leg.path[-1] == onward.path[0]
        assert leg.km == pytest.approx(length_km(leg.path), abs=0.02)
    assert line.legs[0].directions == (
        "Drive east on High Street for 1.0 km.",
        "Stop for Station C, at the stop High Street Ce.",
    )
    assert "have not been surveyed" in said(plan)


def test_each_street_is_named_where_it_is_also_when_no_turn_leads_into_it(plan):
    leg = plan.lines[0].legs[0]
    begins = [(street.name, leg.path[street.first_point]) for street in leg.streets]
    assert begins == [
        ("High Street", place(4.5, 0)),
        ("Low Bridge", place(5, 0)),
        ("High Street", place(6, 0)),
    ]


def test_a_bus_has_its_doors_to_the_kerb(plan):
    line = plan.lines[0]
    for kerb, leg in zip([*line.outbound_kerbs[:-1], *line.inbound_kerbs[:-1]], line.legs, strict=True):
        assert (leg.path[1][0] > leg.path[0][0]) == kerb.stop_id.endswith("e")


def test_a_one_way_street_is_gone_round_and_takes_longer(plan):
    there, back = plan.lines[0].legs[0], plan.lines[0].legs[2]
    assert (passes(back, 8.5), "North Road" in streets(back)) == (False, True)
    assert back.drive_min / there.drive_min == pytest.approx(back.km / there.km, rel=0.1)
    assert there.drive_min == pytest.approx(3 - 0.25, rel=0.1)


def test_turning_round_a_block_at_the_end_takes_time(plan):
    line = plan.lines[0]
    straight, turning = line.legs[0], line.legs[-1]
    assert (turning.km, turning.drive_min) == pytest.approx(
        (2 * straight.km, 2 * straight.drive_min), rel=0.05
    )
    assert line.inbound_min[-1] > line.legs[-2].drive_min + turning.drive_min


def test_a_bus_is_not_sent_to_turn_in_a_dead_end_as_a_car_would_be(planner):
    router = planner.builder.streets.map.opened()[0]
    others = tuple(
        point for at in ((11.5, 0), (11, 0.5), (11, -0.6)) for point in router.closing(closed(*at))
    )
    east, west = (router.stopping_at(Point(40, lon_of("D")), heading) for heading in (90, 270))
    assert router.table(east, west, others)[0][0, 0] < 0.5
    assert router.way(*east, *west, others) is None
    assert router.way(*east, *west, ()).km > 1


def test_riders_are_set_down_before_the_turn_at_a_kerb_that_the_agency_gave(tmp_path):
    kerbs = [{"towards": "E", "stop": "De"}, {"towards": "A", "stop": "Dw"}]
    line = plan_for(mapped_planner(tmp_path, stations={"D": {"kerbs": kerbs}})).lines[0]
    last = line.legs[1]
    assert km_from(line.outbound_kerbs[-1], [last.path[last.set_down_point]]) < 0.015
    assert "Set down for Station D, at the stop High Street De. Then turn round, empty:" in last.directions
    assert last.directions[-1] == "Load for the way back at Station D, at the stop High Street Dw."


@pytest.mark.parametrize(
    ("settings", "avoided"),
    [
        ({}, []),
        ({"roads": {"bus_height_m": 4.2}}, [5.5]),
        ({"roads": {"bus_weight_t": 25}}, [2.5]),
        ({"fleet": {"buses": 8, "capacity": 130}}, [2.5, 5.5]),
    ],
)
def test_routes_suit_the_size_of_the_bus(tmp_path, settings, avoided):
    legs = plan_for(mapped_planner(tmp_path, **settings), "A:C").lines[0].legs
    assert [x for x in (2.5, 5.5) if not any(passes(leg, x) for leg in legs)] == avoided
    assert {leg.source for leg in legs} == {"map"}


@pytest.mark.parametrize(("on_left", "first_way"), [(False, "Drive west"), (True, "Drive east")])
def test_a_kerb_that_is_no_stop_is_served_from_its_own_side(tmp_path, on_left, first_way):
    kerbs = [{"name": "Forecourt", "lat": 40.0001, "lon": lon_of("B")}]
    planner = mapped_planner(tmp_path, roads={"drive_on_left": on_left}, stations={"B": {"kerbs": kerbs}})
    assert plan_for(planner).lines[0].legs[0].directions[0].startswith(first_way)


def test_the_drive_from_the_depot_is_routed_and_timed(planner, plan):
    drives = {bus: drive for drive in plan.empty_drives if not drive.from_station for bus in drive.bus_ids}
    from_west = [order for order in plan.assignments if order.depot == "West"]
    assert from_west
    assert drives.keys() == {order.bus_id for order in from_west}
    for order in from_west:
        leg = drives[order.bus_id].leg
        assert passes(leg, 0.5, 1)
        assert km_from(plan.lines[0].kerb_at(order.first_stop, order.direction), leg.path[-1:]) < 0.015
        assert (order.arrive_at - order.leave_at).total_seconds() / 60 >= 0.85 * leg.drive_min
    assert "The map has no way from Far" in said(plan)


def test_the_plan_carries_the_main_streets_and_no_others(plan):
    lats = {lat for street in plan.main_streets for _, lat in decoded(street)}
    assert {40.0, 40.003} <= lats
    assert max(lats) == 40.003


def test_a_station_with_no_bus_stop_gets_a_place_on_a_street_and_is_named(tmp_path):
    plan = plan_for(mapped_planner(tmp_path, town(served="ABDE")))
    kerb = plan.lines[0].outbound_kerbs[1]
    assert (kerb.source, kerb.stop_id, kerb.name) == ("map", None, "High Street")
    assert "where it is safe" in plan.lines[0].legs[0].directions[-1]
    assert "No bus stop is known at Station C" in said(plan)


@pytest.mark.parametrize(
    ("lat", "named"),
    [(39.9945, "no open street at Station C"), (40.0059, "from Station B to Station C")],
    ids=["off the map", "absurdly far by road"],
)
def test_a_hop_that_the_map_cannot_give_falls_back_on_the_estimate_and_is_named(tmp_path, lat, named):
    stations = {"C": {"kerbs": [{"name": "Gate", "lat": lat, "lon": lon_of("C")}]}}
    plan = plan_for(mapped_planner(tmp_path, stations=stations), "A:C")
    legs, estimated = plan.lines[0].legs, planner_for(tmp_path, stations=stations)
    assert [leg.source for leg in legs] == ["map", "none", "none", "map"]
    assert (len(legs[1].path), "Ask the control room" in legs[1].directions[0]) == (2, True)
    b, c = (estimated.network.stations[station] for station in "BC")
    assert legs[1].drive_min == pytest.approx(estimated.builder.drive_min([b], [c], AT)[0][0], abs=0.01)
    assert named in said(plan)


def test_the_agencys_times_come_before_the_maps(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,minutes\nB,C,20\n")
    leg = plan_for(mapped_planner(tmp_path, roads={"file": tmp_path / "roads.csv"})).lines[0].legs[0]
    assert (leg.source, leg.drive_min) == ("map", 20)


def test_a_closed_street_is_avoided_in_both_directions(planner, plan):
    after = plan_for(planner, closed_streets=[closed(6.5, 0.05, "High Street")])
    assert any(passes(leg, 6.5) for leg in plan.lines[0].legs)
    assert not any(passes(leg, 6.5) for leg in (*after.lines[0].legs, *(d.leg for d in after.empty_drives)))
    assert {leg.source for leg in after.lines[0].legs} == {"map"}
    assert after.lines[0].legs[0].drive_min > plan.lines[0].legs[0].drive_min + 1
    assert "Routes avoid High Street" in said(after)


def test_a_kerb_on_a_closed_street_is_moved(tmp_path):
    planner = mapped_planner(tmp_path, stations={"C": {"kerbs": [{"stop": "Ce"}]}})
    plan = plan_for(planner, closed_streets=[closed(7.2)])
    assert {plan.lines[0].kerb_at("C", way).name[:12] for way in ("outbound", "inbound")} <= {
        "Cross Street",
        "North Road",
    }
    assert not any(passes(leg, 7.5) for leg in plan.lines[0].legs)
    assert "cannot use High Street Ce" in said(plan)


def test_with_every_way_closed_it_says_so_and_sends_no_bus_through(planner):
    plan = plan_for(planner, closed_streets=[closed(5.5, y) for y in (0, 1, -1.2)])
    assert [leg.source for leg in plan.lines[0].legs] == ["none", "map", "map", "none"]
    assert "no way for a bus that avoids the closed streets" in said(plan)


def test_closing_is_refused_where_it_could_do_nothing(planner, tmp_path):
    for own, street, cause in [
        (planner, closed(5.5, -3), "no street for buses at 39.99100"),
        (planner, closed(6.5, name="Low Bridge"), "High Street at 40.00000, -2.97400, not Low Bridge"),
        (planner_for(tmp_path), closed(5.5), "no street map was given"),
    ]:
        request = request_for(own, closed_streets=[street])
        assert cause in own.refusal(request, request.incidents[0].id)


def test_a_line_that_cannot_turn_within_half_its_rest_is_no_candidate(tmp_path):
    def lines(layover_min):
        planner = mapped_planner(tmp_path, model={"layover_min": layover_min})
        return {
            line.stops for line in planner.builder.build(request_for(planner).incidents[0], AT).problem.lines
        }

    assert lines(10) - lines(0.5) >= {("B", "C"), ("C", "D")}
    assert lines(0.5) >= {("B", "C", "D"), ("B", "D")}


def test_the_first_plan_waits_for_no_route_and_the_final_one_has_them(tmp_path, monkeypatch):
    planner, asked, first = mapped_planner(tmp_path), [], []
    ask = BusRouter._ask
    monkeypatch.setattr(BusRouter, "_ask", lambda *args: asked.append(args[1]) or ask(*args))
    final = planner.plan(request_for(planner), on_provisional=lambda done: first.append((done, len(asked))))
    ((done, asked_by_then),) = first
    assert (asked_by_then, done.plans[0].lines[0].legs, len(final.plans[0].lines[0].legs)) == (0, (), 4)
    assert "routes follow in the final plan" in said(done.plans[0])


@pytest.mark.parametrize("broken", ["table", "afterwards", "way"])
def test_orders_are_still_given_if_routing_fails(tmp_path, monkeypatch, broken):
    planner = mapped_planner(tmp_path)
    if broken == "afterwards":
        monkeypatch.setattr("busbridge.situation.streets.writing.empty_drives", lambda *_: 1 / 0)
    else:
        monkeypatch.setattr(BusRouter, broken, lambda *_: 1 / 0)
    plan = plan_for(planner)
    assert (bool(plan.assignments), plan.lines[0].legs, "routing failed" in said(plan)) == (True, (), True)


def test_a_closed_street_is_a_choice_that_can_be_undone(planner, plan):
    signed, street = Signed(at=AT), closed(6.5, name="High Street")
    (choice,) = steered((), Steer(incident_id="x", closed_streets=[street]), signed, (), planner.network)
    assert (choice.text, steering_of([choice]).closed_streets) == ("Buses cannot use High Street", (street,))
    assert not obeys(plan, steering_of([choice]))
    assert steered([choice], Steer(incident_id="x", undo=[choice.id]), signed, (), planner.network) == ()
