import gzip
import json
import queue
import shutil
import sqlite3
import threading
from contextlib import closing
from datetime import timedelta

import pytest

from busbridge.alerts.polling.source import FeedSource
from busbridge.errors import InputError
from busbridge.messages.commands import Command, SetBuses
from busbridge.planning.planner import Planner
from busbridge.runtime.standalone.inbox import LocalInbox
from busbridge.runtime.standalone.store import FILE_NAME, Database, LocalStore
from busbridge.settings.feed import FeedSettings
from busbridge.solver.workers.processes import Worker
from tests.support import feeds, gtfs
from tests.support.agency import Agency, Reply
from tests.support.service import DOUBT, EAST, EAST_WIDER, LIFT, MORNING, WEST, replace_file, until

STRETCH = {"kind": "segment_closed", "route_ids": ["R"], "stations": ["B", "C", "D"]}


class FeedFile:
    def __init__(self, path):
        self.path = path
        self.flags = {"feed.source": str(path), "feed.interval_s": 0.05, "feed.max_backoff_s": 0.1}

    def write(self, data):
        replace_file(self.path, data)

    def announce(self, *alerts):
        self.write(feeds.feed(*alerts))


@pytest.fixture
def feed(tmp_path):
    feed = FeedFile(tmp_path / "alerts.pb")
    feed.announce(EAST)
    return feed


def more_snapshots(service):
    read = service.metric("snapshots_total", outcome="read")
    until(lambda: service.metric("snapshots_total", outcome="read") > read + 2)


@pytest.mark.slow
def test_an_outage_is_planned_survives_a_restart_changes_and_ends(start, feed):
    feed.announce(EAST, DOUBT)
    service = start(feed.flags).wait_ready()
    (plan,) = service.final_plans()
    assert plan["closures"][0]["stations"] == ["B", "C", "D", "E"]
    until(lambda: 0 < service.metric("buses_in_use") == len(plan["assignments"]))
    assert service.metric("reviews_open") == service.metric("reviews_raised_total") == 1
    service.stop()

    service = start(feed.flags).wait_ready()
    more_snapshots(service)
    assert service.plans() == [plan]
    assert [review["reading"]["alert_id"] for review in service.get("reviews")["reviews"]] == ["doubt"]
    assert service.metric("solves_total") == service.metric("plans_published_total") == 0

    feed.announce(EAST_WIDER)
    until(lambda: len(service.plans()[0]["closures"][0]["stations"]) == 5)
    feed.announce(LIFT)
    (ended,) = until(lambda: service.plans("ended"))
    assert ended["incident_id"] == plan["incident_id"]
    assert ended["revision"] > plan["revision"] + 1


@pytest.mark.slow
def test_a_feed_that_breaks_is_reported_and_stands_nothing_down(start):
    with Agency(Reply(feeds.feed(EAST))) as agency:
        flags = {"feed.source": agency.url, "feed.interval_s": 0.05, "feed.max_backoff_s": 0.1}
        service = start(flags | {"service.lifecycle.stale_after_s": 0.5}).wait_ready()
        plans = service.final_plans()
        for reply in (Reply(b""), Reply(b"<html>Sorry</html>"), Reply(status=503)):
            errors, agency.replies = service.metric("errors_total", stage="feed"), [reply]
            until(lambda errors=errors: service.metric("errors_total", stage="feed") > errors + 1)
        until(lambda: "503" in service.faults() and service.metric("feed_stale"))
        assert service.metric("feed_age_seconds") > 0.5
        assert service.plans() == plans
        agency.replies = [Reply(feeds.feed(EAST))]
        until(lambda: not service.faults() and not service.metric("feed_stale"))


def test_with_no_feed_a_dispatcher_declares_an_outage_and_ends_it(start):
    service = start({"service.lifecycle.stale_after_s": 0.01}).wait_ready()
    assert service.command(kind="declare", closures=[STRETCH]).status_code == 202
    (plan,) = service.final_plans()
    assert not service.metric("feed_stale")
    service.command(kind="end", incident_id=plan["incident_id"])
    until(lambda: service.plans("ended"))


@pytest.mark.slow
def test_a_command_stored_just_before_a_crash_is_carried_out_at_the_next_start(start, feed, tmp_path):
    with closing(Database(tmp_path / "state")) as database:
        database.add_command(
            Command(id="1", network_id="default", issued_at=MORNING, action=SetBuses(buses=2))
        )
    service = start(feed.flags).wait_ready()
    assert service.final_plans()[0]["buses_available"] == 2


@pytest.mark.slow
def test_a_changed_closure_cancels_the_solve_in_progress(start, feed, monkeypatch):
    plan = Planner.plan

    def slow_at_first(planner, request, *, cancel, on_provisional):
        if len(request.incidents[0].closures[0].stations) == 4:
            assert cancel.wait(120)
        return plan(planner, request, cancel=cancel, on_provisional=on_provisional)

    monkeypatch.setattr(Planner, "plan", slow_at_first)
    service = start(feed.flags).wait_ready()
    until(lambda: service.metric("incidents"))
    feed.announce(EAST_WIDER)
    assert len(service.final_plans()[0]["closures"][0]["stations"]) == 5
    assert service.metric("solves_total", status="cancelled") == 1


@pytest.mark.slow
def test_a_crash_of_the_planner_leaves_other_plans_alone_and_is_tried_again(start, feed, monkeypatch):
    service = start(feed.flags | {"service.lifecycle.retry_s": 0.1, "fleet.buses": 100}).wait_ready()
    plans = service.final_plans()
    with monkeypatch.context() as patch:
        patch.setattr(Planner, "plan", lambda *_, **__: 1 / 0)
        feed.announce(EAST, WEST)
        until(lambda: "ZeroDivisionError" in service.faults() and service.metric("incidents_failing"))
        assert service.plans() == plans
        assert service.status_of("/healthz") == 200
    service.final_plans(2)
    until(lambda: not service.faults())


@pytest.mark.slow
def test_a_full_store_is_on_the_board_until_the_closure_has_been_stored(start, feed, monkeypatch):
    monkeypatch.setattr("busbridge.runtime.owning.owner_thread.RETRY_S", 0.05)
    store = LocalStore.write

    def no_room_for_plans(self, state, status):
        if state and state.plans():
            raise sqlite3.OperationalError("database or disk is full")
        store(self, state, status)

    with monkeypatch.context() as patch:
        patch.setattr(LocalStore, "write", no_room_for_plans)
        service = start(feed.flags | {"feed.interval_s": 600}).wait_ready()
        until(lambda: "disk is full" in service.faults())
        failures = service.metric("errors_total", stage="store")

        def failed_twice_more_and_never_looked_well():
            (network,) = service.get("status")["networks"]
            assert "disk is full" in network["stale"] and service.metric("owner_failing")
            return service.metric("errors_total", stage="store") >= failures + 2 and network

        network = until(failed_twice_more_and_never_looked_well)
        assert [each["alert_ids"] for each in network["status"]["pending"]] == [["east"]]
    service.final_plans()
    until(lambda: not service.get("status")["networks"][0]["stale"] and not service.metric("owner_failing"))


def test_a_snapshot_is_delivered_again_until_its_effect_is_stored(tmp_path, feed):
    stop = threading.Event()
    with closing(Database(tmp_path)) as database:
        inbox = LocalInbox(database, "default", FeedSource(FeedSettings(source=str(feed.path))))
        threading.Thread(target=inbox.poll_feed, args=(stop,)).start()
        first = until(lambda: list(inbox.receive()))
        stop.set()
        assert list(inbox.receive()) == first
        inbox.acknowledge()
        assert list(inbox.receive()) == []


@pytest.mark.slow
def test_a_frozen_feed_is_stale_and_its_closures_are_still_planned(start, feed):
    feed.write(feeds.feed(EAST, timestamp=MORNING - timedelta(days=3)))
    service = start(feed.flags).wait_ready()
    service.final_plans()
    assert "stood still" in service.get("status")["networks"][0]["stale"]
    assert service.metric("feed_stale")


@pytest.mark.slow
def test_an_alert_that_drops_out_of_a_snapshot_keeps_its_incident_and_letters(start, feed):
    service = start(feed.flags).wait_ready()
    (before,) = service.final_plans()
    feed.announce(LIFT)
    until(lambda: service.plans("ended"))
    feed.announce(EAST)
    (after,) = service.final_plans()
    assert after["incident_id"] == before["incident_id"]
    assert "The stand-down is cancelled." in after["changes"]
    # So short a search may find better lines the second time, but no letter may change its meaning.
    letters = {(line["id"], line["code"]) for plan in (before, after) for line in plan["lines"]}
    assert len(letters) == len(dict(letters)) == len({code for _, code in letters})


@pytest.mark.slow
def test_a_solver_worker_that_dies_is_counted_unless_we_killed_it(start):
    service = start().wait_ready()
    gone = queue.SimpleQueue()
    ours, theirs = Worker(), Worker()
    ours.on_reply = theirs.on_reply = lambda reply: reply is None and gone.put(True)
    for kill, deaths in ((ours.kill, 0), (theirs.process.kill, 1)):
        kill()
        gone.get(timeout=120)
        assert service.metric("solver_worker_deaths_total") == deaths


@pytest.mark.slow
def test_changed_files_are_taken_up_and_bad_ones_refused(start, feed, timetable, tmp_path):
    fleet, copy = tmp_path / "fleet.csv", shutil.copytree(timetable, tmp_path / "gtfs")
    fleet.write_text("bus_id\nold-1\nold-2\n")
    files = {"gtfs": copy, "fleet.file": fleet, "fleet.buses": None, "service.reload_interval_s": 0.05}
    service = start(feed.flags | files).wait_ready()
    plans = service.final_plans()

    replace_file(fleet, b"bus_id,capacity\nodd,plenty\n")
    until(lambda: "plenty" in service.faults() and service.metric("inputs_refused"))
    assert service.plans() == plans

    replace_file(fleet, b"bus_id\nnew-1\nnew-2\nnew-3\n")
    until(lambda: {order["bus_id"][:3] for order in service.plans()[0]["assignments"]} == {"new"})
    until(lambda: not service.faults())

    gtfs.write_gtfs(copy, [gtfs.Line("R", "A B C D E", headway_min=5)], names={"B": "Bridge Street"})
    until(lambda: "Bridge Street" in service.plans()[0]["title"])


def test_a_second_instance_on_the_same_store_is_refused(start):
    first = start().wait_ready()
    with pytest.raises(InputError, match="another busbridge"):
        start().wait_ready()
    assert first.status_of("/readyz") == 200


@pytest.mark.parametrize(
    ("stored", "cause"),
    [(b"rubbish", "damaged"), (gzip.compress(json.dumps({"version": 3}).encode()), "version 3")],
    ids=["damaged", "newer"],
)
def test_a_state_that_cannot_be_read_stops_the_start_and_is_left_as_it_is(start, tmp_path, stored, cause):
    with closing(Database(tmp_path / "state")) as database, database.transaction() as sql:
        sql.execute("INSERT INTO states VALUES ('default', ?)", (stored,))
    with pytest.raises(InputError, match=cause):
        start().wait_ready()
    with closing(sqlite3.connect(tmp_path / "state" / FILE_NAME)) as sql:
        assert sql.execute("SELECT state FROM states").fetchall() == [(stored,)]


def test_a_file_that_is_no_store_is_refused(tmp_path):
    (tmp_path / FILE_NAME).write_text("not a database, but long enough to be looked at")
    with pytest.raises(InputError, match="cannot be used"):
        Database(tmp_path)
