from datetime import timedelta

from busbridge.dispatch.account.revising import account_of, revised
from busbridge.messages.plan.revisions import next_revision
from tests.support.invented_plan import AT, invented_plan
from tests.support.routed_plan import routed_plan

MILL_LANE = {"closed_streets": [{"lat": 40.004, "lon": -2.97, "name": "Mill Lane"}]}


def diverted():
    """Line A goes round Mill Lane on its first hop, and stops elsewhere at the end of that."""
    plan = routed_plan(steering=MILL_LANE).model_dump(mode="json")
    line = plan["lines"][0]
    line["legs"][0] |= {
        "path": [(-2.976, 40.0005), (-2.964, 40.001)],
        "streets": [{"name": "Low Road", "first_point": 0}],
    }
    line["outbound_kerbs"][1] |= {"lat": 40.001, "name": "Church"}
    return type(routed_plan()).model_validate(plan)


def test_the_drivers_on_a_line_are_told_of_other_streets_and_kerbs_in_one_call():
    before = routed_plan()
    plan = next_revision(before, diverted())
    said = (
        "Line A cannot use Mill Lane; goes from Station B to Station C by Low Road;"
        " stops for Station C at Church, towards Station E"
    )
    assert f"{said}." in plan.changes
    _, plan = revised(account_of([before], AT), plan, AT + timedelta(minutes=5))
    assert [(each.text, each.bus_ids) for each in plan.instructions if each.kind == "skip"] == [
        (said, ("101",)),
        ("Line B cannot use Mill Lane", ("201",)),
    ]


def test_a_line_that_stops_running_is_still_warned_off_the_closed_street():
    after = diverted()
    after = after.model_copy(update={"lines": after.lines[:1], "assignments": after.assignments[:2]})
    _, plan = revised(
        account_of([routed_plan()], AT), next_revision(routed_plan(), after), AT + timedelta(minutes=5)
    )
    assert ("Line B cannot use Mill Lane", ("201",)) in [
        (each.text, each.bus_ids) for each in plan.instructions
    ]


def test_a_street_on_the_way_from_the_depot_is_said_to_the_line_whose_buses_take_it():
    before = routed_plan()
    (drive,) = before.empty_drives
    leg = drive.leg.model_copy(update={"path": ((-3, 40.1), (-2.9, 40.1))})
    before = before.model_copy(update={"empty_drives": (drive.model_copy(update={"leg": leg}),)})
    after = routed_plan(steering={"closed_streets": [{"lat": 40.1, "lon": -2.95, "name": "Depot Road"}]})
    assert next_revision(before, after).route_changes == (("A", "cannot use Depot Road"),)


def test_nothing_is_said_of_routes_that_stay_or_are_given_for_the_first_time():
    assert next_revision(routed_plan(), routed_plan()).route_changes == ()
    assert next_revision(invented_plan(), routed_plan()).route_changes == ()


def test_the_account_does_not_store_the_streets_again_for_every_bus():
    assert {entry.line.legs for entry in account_of([routed_plan()], AT).entries.values()} == {()}
