"""Borrowing through the running service, from the alert to the buses' return."""

import csv
from datetime import timedelta

import pytest

from busbridge.messages.plan.model import Plan
from tests.support import feeds
from tests.support.bus_town import AT
from tests.support.live_town import AT_WORK, BLOCKS, RESERVE, label_of, snapshot, trips_between, write_town
from tests.support.service import EAST, LIFT, until

pytestmark = pytest.mark.slow

LATER = AT + timedelta(minutes=40)
END = feeds.alert("end", stops="G")


class Files:
    def __init__(self, folder):
        self._files = {role: folder / f"{role}.pb" for role in ("alerts", "vehicles")}
        self.flags = {
            "feed.source": str(self._files["alerts"]),
            "feed.vehicles": str(self._files["vehicles"]),
        }
        self.flags |= dict.fromkeys(
            ["feed.interval_s", "feed.vehicles_interval_s", "feed.max_backoff_s"], 0.1
        )

    def put(self, value, role="alerts"):
        (draft := self._files[role].with_suffix(".new")).write_bytes(value)
        draft.replace(self._files[role])


@pytest.fixture(params=["standalone", "kafka"])
def feed(request, tmp_path):
    return (
        Files(tmp_path) if request.param == "standalone" else request.getfixturevalue("deployment").create()
    )


def plans_when(service, condition, status="active"):
    """The final plans, once `condition` holds of them all and the export is of the same revisions."""

    def found():
        plans = [Plan.model_validate(each) for each in service.plans(status)]
        if not plans or any(plan.provisional for plan in plans) or not condition(plans):
            return None
        exports = [service.http.get(f"/api/v1/plans/{p.incident_id}/exports/cancellations") for p in plans]
        rows = [
            row for each in exports for row in csv.DictReader(each.content.decode("utf-8-sig").splitlines())
        ]
        same = [(p["incident_id"], p["revision"]) for p in service.plans(status)] == [
            (plan.incident_id, plan.revision) for plan in plans
        ]
        return same and (plans, rows)

    plans, rows = until(found)
    check(plans, rows)
    return plans


def check(plans, exported):
    """No bus is in two plans, or wanted on its route while it is lent, and the export says so."""
    ordered = [order.bus_id for plan in plans for order in plan.assignments]
    loans = [loan for plan in plans for loan in plan.loans]
    assert len(set(ordered)) == len(ordered) and len({loan.block_id for loan in loans}) == len(loans)
    assert set(ordered) <= RESERVE | {loan.bus_id for loan in loans if not loan.returning}
    for loan in loans:
        block = int(loan.block_id.removeprefix("b"))
        due = trips_between(block, loan.trip.at, loan.back_at)
        assert {trip.trip_id for trip in loan.cancelled} == due
    lost = {(trip.trip_id, loan.bus_id) for loan in loans for trip in loan.cancelled}
    assert {(row["trip_id"], row["bus_id"]) for row in exported} == lost != set()


def test_buses_are_borrowed_kept_over_a_restart_and_given_back(start, feed, tmp_path):
    flags = write_town(tmp_path) | feed.flags
    feed.put(feeds.feed(LIFT))
    service = start(flags | {"service.clock_start": AT.isoformat()}).wait_ready()
    feed.put(snapshot(AT), role="vehicles")
    until(lambda: service.metric("vehicles_fresh") == BLOCKS)
    feed.put(feeds.feed(LIFT, EAST))
    (first,) = plans_when(service, bool)
    assert any(note.text.endswith(f"regular routes: {AT_WORK}.") for note in first.assumptions)
    for loan in first.loans:
        name = label_of(int(loan.block_id.removeprefix("b")))
        assert (loan.bus_id, loan.vehicle_id, loan.trip.route) == (name, f"y{name}", "10")

    service.stop()
    feed.put(snapshot(LATER, first.borrowed), role="vehicles")
    service = start(flags | {"service.clock_start": LATER.isoformat()}).wait_ready()
    # It may plan before it has heard a position, and then plans again without the bus that is at work.
    (second,) = plans_when(service, lambda plans: plans[0].made_at >= LATER and leave_it_at_work(plans))
    before, after = ({loan.bus_id: loan for loan in plan.loans} for plan in (first, second))
    assert (kept := first.borrowed & second.borrowed)
    assert all(after[bus].trip == before[bus].trip and after[bus].until > before[bus].until for bus in kept)

    feed.put(feeds.feed(LIFT, EAST, END))
    plans_when(service, lambda plans: len(plans) == 2)
    feed.put(feeds.feed(LIFT))
    loans = [
        loan for plan in plans_when(service, lambda plans: len(plans) == 2, "ended") for loan in plan.loans
    ]
    assert kept <= {loan.bus_id for loan in loans}
    assert all(loan.returning and loan.until < loan.resumes.at for loan in loans)


def leave_it_at_work(plans):
    return all(order.bus_id != AT_WORK for plan in plans for order in plan.assignments)
