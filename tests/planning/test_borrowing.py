from copy import copy
from dataclasses import replace
from datetime import timedelta

import pytest
from pydantic import TypeAdapter

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.dispatch.account.revising import revised
from busbridge.dispatch.tracking.observed import Observed
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.plan.model import Plan, calls_of
from busbridge.planning.request import PlanRequest, Round
from busbridge.runtime.positions.feed import ground_of
from tests.planning.world import AT, World, bus_routes
from tests.support.bus_riders import longest_new_gap_min

MINUTE = timedelta(minutes=1)


class Town(World):
    """With a second timetable of two bus routes, both near where R and S cross."""

    def __init__(self, folder, buses=2, fleet=(), **borrowing):
        borrowing = bus_routes(folder, **borrowing)
        super().__init__(folder, fleet={"buses": buses, **dict(fleet)}, borrowing=borrowing)
        self.account = Account()

    def plan(self, *incidents, **more):
        return super().plan(*incidents, account=self.account, **more)

    def publish(self, done):
        for plan in done.plans:
            super().publish(Round((plan,)))
            self.account, _ = revised(self.account, self.plans[plan.incident_id], plan.made_at, done.observed)
            self.check(plan.made_at)

    def end(self, key, at):
        before = self.plans.pop(key)
        self.account = wound_down(self.account, before, at)
        stored = TypeAdapter(Account)
        assert stored.validate_json(stored.dump_json(self.account)) == self.account
        return closing_plan(self.account, before, at, "trains run")

    def check(self, at):
        entries = self.account.entries.values()
        loans = {each.bus_id: each.loan for each in entries if each.loan and at < each.loan.back_at}
        listed = [loan for plan in self.plans.values() for loan in plan.loans]
        assert len({loan.bus_id for loan in listed}) == len(listed)
        loans |= {loan.bus_id: loan for loan in listed}
        workings = self.planner.lender.days.around(at)
        assert longest_new_gap_min(workings, list(loans.values())) <= 12
        assert sum(plan.fleet_buses for plan in self.plans.values()) <= self.planner.fleet.size
        for plan in self.plans.values():
            lines = {line.id: line for line in plan.lines}
            assert plan.borrowed == {o.bus_id for o in plan.assignments if o.depot == "Regular routes"}
            for order in (order for order in plan.assignments if order.bus_id in plan.borrowed):
                loan = loans[order.bus_id]
                assert loan.trip.at <= (order.leave_at or order.arrive_at) + MINUTE / 30
                assert calls_of(lines[order.line_id], order.departures[-1])[-1][1] <= loan.until
                block = workings.block_of[workings.of_trip[loan.trip.trip_id][0]]
                away = (loan.trip.at.timestamp(), loan.until.timestamp())
                due = {run.trip.id for run in block.runs if run.leaves_s < away[1] and run.ends_s > away[0]}
                assert due <= {trip.trip_id for trip in loan.cancelled}


@pytest.fixture(scope="module")
def first_plan(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("town"))
    incident = town.incident("R", "B", "E")
    return town, incident, *town.plan(incident).plans


@pytest.fixture
def lending(first_plan):
    """A town of the test's own, its incident, and the plan by which it has borrowed buses for that."""
    town, incident, plan = first_plan
    town = copy(town)
    town.plans = dict(town.plans)
    return town, incident, plan


@pytest.mark.slow
def test_a_small_reserve_is_eked_out_and_the_plan_says_how(tmp_path):
    town = Town(tmp_path)
    incident = town.incident("R", "B", "E")
    (plan,) = town.plan(incident, provisional=True).plans
    assert len(plan.borrowed) > 4
    assert plan.summary.startswith("Send ")
    assert f"Borrowed: {len(plan.borrowed)} buses from 2 regular routes." in plan.summary
    assert sum(wave.buses for wave in plan.forecast.waves) == plan.buses
    assert Plan.model_validate_json(plan.model_dump_json()) == plan
    assert town.plan(incident, at=AT + MINUTE, settled="R") == Round()
    town.planner, town.plans = replace(town.planner, lender=None), {}
    (alone,) = town.planner.plan(PlanRequest([incident], AT)).plans
    assert (alone.loans, plan.forecast.expected_cost < alone.forecast.expected_cost) == ((), True)


@pytest.mark.slow
def test_no_bus_is_taken_that_does_more_harm_than_good(tmp_path):
    town = Town(tmp_path, riders_per_bus_hour=20_000)
    (plan,) = town.plan(town.incident("R", "B", "E")).plans
    assert (plan.buses, plan.loans) == (2, ())


def test_with_the_setting_off_no_timetable_of_buses_is_read(tmp_path):
    assert Town(tmp_path, enabled=False, gtfs=tmp_path / "missing.zip").planner.lender is None


@pytest.mark.slow
@pytest.mark.parametrize("packet_size", [1, 2])
def test_loans_hold_over_revisions_a_second_incident_and_an_ending(tmp_path, packet_size):
    town = Town(tmp_path, fleet={"packet_size": packet_size})
    first, second = town.incident("R", "B", "E"), town.incident("S", "P", "V")
    town.plan(first, provisional=True)
    lent = town.plans["R"].borrowed
    town.plan(first, at=AT + 30 * MINUTE, provisional=True)
    assert len(lent & town.plans["R"].borrowed) >= len(lent) / 2 > 0
    town.plan(first, second, at=AT + 40 * MINUTE, settled="R", provisional=True)
    last = town.end("R", AT + 45 * MINUTE)
    assert last.loans
    assert all(loan.returning and loan.until < loan.back_at for loan in last.loans)
    town.plan(second, at=AT + 46 * MINUTE)
    assert not town.plans["S"].borrowed & {loan.bus_id for loan in last.loans}
    town.plan(second, at=AT + 300 * MINUTE)
    assert all(loan.trip.at >= AT + 300 * MINUTE for loan in town.plans["S"].loans)
    assert town.plans["S"].borrowed


@pytest.mark.slow
def test_two_incidents_at_once_both_borrow(tmp_path):
    town = Town(tmp_path, max_share=0.5)
    town.plan(town.incident("R", "B", "E"), town.incident("S", "P", "V"), provisional=True)
    assert town.plans["R"].borrowed
    assert town.plans["S"].borrowed


def test_an_ending_before_any_bus_has_left_cancels_nothing(lending):
    town, _, before = lending
    assert before.loans
    assert town.end("R", AT + MINUTE).loans == ()


@pytest.mark.slow
@pytest.mark.parametrize(("ended_min", "back_min", "kept"), [(40, 41, True), (1, 40, False)])
def test_a_closure_that_comes_back_keeps_only_buses_that_did_leave(lending, ended_min, back_min, kept):
    town, incident, before = lending
    town.end("R", AT + ended_min * MINUTE)
    town.plans["R"] = before
    (after,) = town.plan(incident, at=AT + back_min * MINUTE).plans
    assert bool(before.borrowed & after.borrowed) == kept
    assert kept or all(loan.trip.at > after.made_at for loan in after.loans)


def test_a_bus_that_breaks_down_is_not_due_back_and_its_route_is_told_what_it_lacks(lending):
    town, incident, before = lending
    lent = min(before.loans, key=lambda loan: loan.trip.at)
    out = frozenset([lent.bus_id])
    (after,) = town.plan(incident, at=lent.trip.at + 5 * MINUTE, settled="R", out_of_service=out).plans
    (loan,) = (loan for loan in after.loans if loan.bus_id in out)
    assert (loan.resumes, loan.uncovered, loan.cancelled) == (None, lent.resumes, lent.cancelled)
    assert lent.bus_id not in after.borrowed


@pytest.mark.slow
def test_a_loan_is_refused_by_taking_the_bus_out_of_service_before_it_leaves(lending):
    town, incident, before = lending
    out = frozenset([max(before.loans, key=lambda loan: loan.trip.at).bus_id])
    (after,) = town.plan(incident, at=AT + MINUTE, settled="R", out_of_service=out).plans
    assert out.isdisjoint(loan.bus_id for loan in after.loans)


def followed(town, plan, loan, minutes, report):
    """What the tracker makes of one borrowed bus in so many minutes from its time to set out."""
    (order,) = (order for order in plan.assignments if order.bus_id == loan.bus_id)
    tracker, ground = Tracker(), ground_of(town.planner)
    for minute in range(minutes + 1):
        now = max(order.leave_at, loan.trip.at) + minute * MINUTE
        tracker.hear([report(minute)._replace(at=now)], now)
        tracker.follow([plan], {}, ground, now)
    return tracker.picture.observed([plan], now), now


@pytest.mark.slow
def test_a_borrowed_bus_that_never_left_goes_back_at_once_and_is_not_taken_again(lending):
    town, incident, before = lending
    loan = min(before.loans, key=lambda loan: loan.trip.at)
    observed, now = followed(
        town, before, loan, 6, lambda _: VehiclePosition(loan.bus_id, loan.lat, loan.lon)
    )
    (after,) = town.plan(incident, at=now, settled="R", observed=observed).plans
    (back,) = (each for each in after.loans if each.bus_id == loan.bus_id)
    assert (back.returning, back.until, back.back_at < loan.back_at) == (True, now, True)
    (later,) = town.plan(incident, at=back.back_at + MINUTE, observed=observed).plans
    assert loan.bus_id not in {each.bus_id for each in later.loans}


@pytest.mark.slow
def test_a_borrowed_bus_that_kept_to_its_route_loses_its_order_and_no_trip(lending):
    town, incident, before = lending
    loan = min(before.loans, key=lambda loan: loan.trip.at)

    def northwards(trip):
        return lambda n: VehiclePosition(loan.bus_id, loan.lat + 0.004 * n, loan.lon, trip_id=trip.trip_id)

    assert followed(town, before, loan, 12, northwards(loan.trip))[0].absent == set()
    observed, now = followed(town, before, loan, 12, northwards(loan.cancelled[-1]))
    (after,) = town.plan(incident, at=now, settled="R", observed=observed).plans
    assert loan.bus_id not in {each.bus_id for each in (*after.loans, *after.assignments)}


@pytest.mark.slow
def test_a_reported_bus_is_ordered_by_its_number(tmp_path):
    town = Town(tmp_path, max_share=0.6)
    vehicle = VehiclePosition("2533", 40.015, -2.93, AT, "533", "s0-1-440")
    (plan,) = town.plan(town.incident("R", "B", "E"), observed=Observed(vehicles=(vehicle,))).plans
    assert [(loan.bus_id, loan.trip.trip_id) for loan in plan.loans if loan.vehicle_id] == [
        ("533", "s0-1-440")
    ]


@pytest.mark.slow
def test_for_a_later_closure_no_bus_is_called_or_taken_before_its_time(tmp_path):
    town, start = Town(tmp_path), AT + 240 * MINUTE
    incident = town.incident("R", "B", "E", start=start, end=start + 180 * MINUTE)
    for at in (AT, AT + 60 * MINUTE):
        (plan,) = town.plan(incident, at=at).plans
        calls = [order.call_at for order in plan.assignments if order.bus_id in plan.borrowed]
        assert min(loan.trip.at for loan in plan.loans) >= start - 20 * MINUTE
        # The calls are made one after another, and the last is over when the first bus is to be taken.
        assert max(calls) == start - 20 * MINUTE <= min(calls) + len(plan.instructions) * MINUTE / 2
