"""Steering, approval and endings as a dispatcher would try them, through Kafka and the board.

Each of the nine numbered cases once gave orders that could not be carried out.
"""

import csv
import re
from datetime import timedelta
from itertools import combinations

import pytest

from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Record
from busbridge.runtime.clock import Clock
from busbridge.runtime.stored import unpack
from tests.planning.world import AT, BOTH_BUSY, World, bus_routes
from tests.support.control_room import Drivers
from tests.support.service import TOKEN, until

pytestmark = pytest.mark.slow

FLEET = "depot,lat,lon,count\nWest,40.01,-2.99,7\nEast,40.0,-2.84,7\n"
CROWDED = BOTH_BUSY | {("A", "G"): 1400, ("G", "A"): 1000}
"""Far more riders than the fleet can carry, so that any good plan borrows from the near-empty routes."""


class Dispatcher:
    """Works one service, whose clock moves on when the dispatcher waits. `drivers` checks every plan."""

    def __init__(self, start, deployment, monkeypatch, folder, borrowing=False, lines=(), **approval):
        lending = bus_routes(folder, max_buses=4, riders_per_bus_hour=5, enabled=borrowing)
        trips = CROWDED if borrowing else BOTH_BUSY
        world = World(folder, FLEET, trips, work=20, borrowing=lending, lines=dict(lines))
        self.world, self.deployment, self.drivers = world, deployment, Drivers(world.planner)
        self.now, self.read = AT, 0
        monkeypatch.setattr(Clock, "_at", lambda *_: self.now)
        flags = world.planner.settings.model_dump(mode="json", exclude_unset=True)
        flags = {f"{a}.{b}": v for a, part in flags.items() if type(part) is dict for b, v in part.items()}
        flags |= {"gtfs": world.planner.settings.gtfs, "fleet.buses": 14}
        flags |= {f"service.lifecycle.approval.{name}": value for name, value in approval.items()}
        self.service = start(deployment.flags | flags).wait_ready()

    def command(self, **action):
        """Returns once it has been carried out and planned for."""
        taken = self.service.metric("commands_total")
        response = self.service.command(**action)
        assert response.status_code == 202, response.text
        until(lambda: self.service.metric("commands_total") > taken)
        self.settle()

    def settle(self):
        def at_rest():
            state = unpack(self.deployment.stored(), "test")
            shown = {each.incident_id: each for each in self.records()}
            caught_up = all(
                shown.get(r.incident_id) and shown[r.incident_id].entries == r.entries
                for r in state.records.values()
            )
            plans = {p["incident_id"]: p["revision"] for p in self.service.plans()}
            published = plans == {key: plan.revision for key, plan in state.plans().items()}
            due = any(
                plan.replan_at <= self.now for key, plan in state.plans().items() if key not in state.held()
            )
            return caught_up and published and not (state.job or state.outbox or due)

        until(at_rest, pause_s=0.1)
        assert "refused" not in self.service.faults() and "Could not" not in self.service.faults()
        plans = self.deployment.plans()
        for plan in plans[self.read :]:
            self.drivers.published(plan)
        self.read = len(plans)

    def declare(self, route, first, last):
        known = {record.incident_id for record in self.records()}
        closures = self.world.incident(route, first, last).model_dump(mode="json")["closures"]
        self.command(kind="declare", closures=closures)
        (incident_id,) = {record.incident_id for record in self.records()} - known
        return incident_id

    def steer(self, incident_id, **choices):
        self.command(kind="steer", incident_id=incident_id, **choices)

    def pass_on(self):
        """Says and marks all that is to be said."""
        for record in self.records():
            if owed := [each for each in record.instructions if each.unmarked]:
                for each in owed:
                    self.drivers.hear(each)
                buses = sorted({bus for each in owed for bus in each.bus_ids})
                revision = self.plan(record.incident_id).revision
                self.command(kind="pass_on", incident_id=record.incident_id, revision=revision, bus_ids=buses)

    def wait(self, minutes):
        self.drivers.drive(self.now, self.now + timedelta(minutes=minutes))
        self.now += timedelta(minutes=minutes)
        self.settle()

    def records(self):
        return [Record.model_validate(each) for each in self.service.get("incidents")["incidents"]]

    def record(self, incident_id):
        return Record.model_validate(self.service.get(f"incidents/{incident_id}"))

    def plan(self, incident_id):
        return Plan.model_validate(self.service.get(f"plans/{incident_id}"))

    def to_do(self, incident_id):
        return {task.bus_id: task.kind for task in self.record(incident_id).tasks if not task.passed_on}

    def board(self):
        return " ".join(re.sub("<[^>]+>", " ", self.service.http.get("/board/live").text).split())

    def exported(self, incident_id, name):
        return self.service.http.get(f"/api/v1/plans/{incident_id}/exports/{name}").text


@pytest.fixture
def dispatcher(start, deployment, monkeypatch, tmp_path):
    return lambda **how: Dispatcher(start, deployment, monkeypatch, tmp_path, **how)


def buses(plan):
    return {order.bus_id for order in plan.assignments}


def running(desk, route="R", ends="BF", minutes=25):
    incident_id = desk.declare(route, *ends)
    if desk.record(incident_id).held:
        desk.command(kind="approve", incident_id=incident_id)
    desk.pass_on()
    desk.wait(minutes)
    return incident_id


def largest_line(plan):
    return max(plan.lines, key=lambda line: line.buses)


def test_1_and_8_buses_end_their_trips_and_lines_keep_their_letters_whatever_is_dropped_and_undone(
    dispatcher,
):
    desk = dispatcher(borrowing=True)
    key = running(desk)
    first = desk.plan(key)
    assert first.borrowed and sum(bool(driver.trips) for driver in desk.drivers.of.values()) > 5
    desk.steer(key, dropped_lines=[largest_line(first).id])
    desk.steer(key, max_buses=4)
    desk.steer(key, undo=["max_buses"])
    desk.steer(key, dropped_lines=[largest_line(desk.plan(key)).id])
    assert desk.plan(key).buses > 4
    have_run = {line.stops for plan in desk.deployment.plans() for line in plan.lines}
    desk.steer(key, required_lines=[next(ends for ends in combinations("BCDEF", 2) if ends not in have_run)])
    letters = {(line.code, line.id) for plan in desk.deployment.plans()[1:] for line in plan.lines}
    assert len(letters) == len(dict(letters)) > len(first.lines)


def test_2_and_4_a_held_plan_takes_no_bus_and_goes_out_within_the_choices_made_meanwhile(dispatcher):
    desk = dispatcher(always=True)
    first = running(desk, minutes=8)
    before = desk.plan(first)
    second = desk.declare("S", "Q", "U")
    held = desk.record(second).held
    assert buses(held.plan) & buses(before) and held.plan.buses > 2
    assert (desk.plan(first), desk.to_do(first)) == (before, {})
    assert "It also changes" in desk.board()
    about = {"incident_id": second}
    assert desk.service.command(kind="steer", max_buses=2, **about).status_code == 202
    desk.command(kind="approve", **about)
    until(lambda: desk.record(second).approval)
    desk.settle()
    assert {plan.buses <= 2 for plan in desk.deployment.plans() if plan.incident_id == second} == {True}


def test_3_a_bus_that_goes_from_one_incident_to_another_hears_one_thing(dispatcher):
    desk = dispatcher()
    first = running(desk, minutes=8)
    before = buses(desk.plan(first))
    second = desk.declare("S", "Q", "U")
    moved = before & buses(desk.plan(second))
    assert moved and moved <= desk.to_do(second).keys() and moved.isdisjoint(desk.to_do(first))
    assert moved.isdisjoint(bus for each in desk.plan(first).instructions for bus in each.bus_ids)
    desk.pass_on()
    desk.wait(3)
    before = buses(desk.plan(second))
    desk.command(kind="end", incident_id=second)
    back = before & buses(desk.plan(first))
    endings = [plan for plan in desk.deployment.plans() if plan.status == "ended"]
    named = {bus for plan in endings for each in plan.instructions for bus in each.bus_ids}
    assert back and named == before - back == desk.to_do(second).keys()


def test_5_a_bus_taken_out_loses_its_order_while_a_revision_is_held_and_is_not_due_back(dispatcher):
    desk = dispatcher(borrowing=True, always=True)
    desk.command(kind="set_buses", buses=5)
    key = running(desk)
    before = desk.plan(key)
    desk.command(kind="set_buses", buses=30)
    assert desk.record(key).held and desk.plan(key) == before
    out = {min(before.loans, key=lambda loan: loan.trip.at).bus_id, min(buses(before) - before.borrowed)}
    for bus_id in sorted(out, key=before.borrowed.__contains__):  # By then it may be on its way back.
        desk.command(kind="set_bus_service", bus_id=bus_id, in_service=False)
    after = desk.plan(key)
    assert desk.record(key).held and after.buses <= before.buses and out.isdisjoint(buses(after))
    assert [(loan.out_of_service, loan.resumes) for loan in after.loans if loan.bus_id in out] == [
        (True, None)
    ]
    assert out.isdisjoint(row["bus_id"] for row in csv.DictReader(desk.exported(key, "csv").splitlines()))
    assert {desk.to_do(key)[bus_id] for bus_id in out} == {"release"}


def test_6_the_end_names_every_bus_that_was_called_and_can_be_marked(dispatcher):
    desk = dispatcher()
    key = running(desk, minutes=10)
    called = buses(desk.plan(key))
    desk.steer(key, max_buses=5)
    desk.wait(35)
    called |= desk.to_do(key).keys()
    desk.command(kind="end", incident_id=key)
    assert {bus for each in desk.plan(key).instructions for bus in each.bus_ids} >= called - {
        bus_id for bus_id, driver in desk.drivers.of.items() if driver.work and driver.work[3].then_home
    }
    assert "Mark passed on" in desk.board() and "trains are back" in desk.board()
    desk.pass_on()
    desk.drivers.check_all_know(set(), set())
    assert "Mark passed on" not in desk.board()


def test_7_a_renewed_loan_and_a_barred_station_are_to_be_passed_on_and_apply_keeps_its_lines(dispatcher):
    """There are no short turns, since one that ended at the barred station could not skip it."""
    desk = dispatcher(borrowing=True, lines={"kinds": ["express"]})
    key = running(desk)
    before = desk.plan(key)
    desk.wait(6)
    was = {loan.bus_id: loan.until for loan in before.loans}
    renewed = {x.bus_id for x in desk.plan(key).loans if x.until != was.get(x.bus_id, x.until)}
    assert renewed and renewed <= desk.to_do(key).keys()
    desk.pass_on()
    before, action = desk.plan(key), {"kind": "steer", "incident_id": key, "barred_stations": ["D"]}
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    preview = desk.service.http.post(
        f"/api/v1/incidents/{key}/preview", json={"action": action}, headers=bearer
    )
    desk.command(**action)
    after = desk.plan(key)
    assert {line.stops for line in after.lines} == {*map(tuple, preview.json()["previewed"]["lines"])}
    skips = {each.text: each.bus_ids for each in after.instructions if each.kind == "skip"}
    assert skips.keys() == {f"Line {line.code} skips Station D" for line in before.lines if "D" in line.stops}
    calling = {
        o.bus_id for o in before.assignments for x in before.lines if x.id == o.line_id and "D" in x.stops
    }
    assert calling and calling <= desk.to_do(key).keys()


def test_9_the_board_says_what_is_true_of_a_held_final_plan_and_of_borrowed_buses(dispatcher):
    desk = dispatcher(borrowing=True, from_buses=15)
    key = desk.declare("R", "B", "F")
    assert desk.plan(key).provisional and desk.record(key).held
    assert "in seconds" not in desk.board() and re.search(r"Call \d+ buses now", desk.board())
    desk.command(kind="approve", incident_id=key)
    plan = desk.plan(key)
    assert f"{plan.fleet_buses} of 14 buses in use, and {len(plan.borrowed)} borrowed" in desk.board()
