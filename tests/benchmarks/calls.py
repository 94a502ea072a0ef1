"""How many drivers a revision disturbs: python -m tests.benchmarks.calls [--seeds N] [--work-limit N]

Boston's Red Line is closed from Harvard to Broadway at 08:00, with 80 buses spread over the real garages. The
solver stops by work done, so a busy machine gives the same figures. It exits 1 if a share is over one in ten.
"""

import argparse
import csv
import tempfile
from collections import defaultdict
from copy import copy
from datetime import datetime
from pathlib import Path

from busbridge.messages.commands import Declare, PassOn, SetBusService, Steer
from busbridge.planning.planner import Planner
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from busbridge.solver.anytime import warm_up
from tests.support.control_room import ControlRoom
from tests.support.shared import SHARED

AT = datetime.fromisoformat("2024-06-18T08:00-04:00")
BUSES, AIM, PARK_STREET = 80, 0.1, "place-pktrm"


def planner_for(folder, work_limit, seed):
    with (SHARED / "data/mbta/garages.csv").open(encoding="utf-8") as garages:
        rows = [",".join(row[:3]) for row in list(csv.reader(garages))[1:]]
    (folder / "fleet.csv").write_text("\n".join(["depot,lat,lon", *rows]))
    return Planner.load(
        NetworkSettings(
            gtfs=SHARED / "data/mbta/gtfs.zip",
            fleet={"file": folder / "fleet.csv", "buses": BUSES},
            solver={"work_limit": work_limit, "seed": seed},
        )
    )


def with_provisional_plan(planner):
    room = ControlRoom(planner, AT)
    room.command(Declare(closures=supposed_closure(planner.network, "Red:place-harsq:place-brdwy").closures))
    room.solve()
    assert room.active[0].provisional
    return room


def branch(room):
    other = copy(room)
    other.sent, other.notes = [*room.sent], []
    return other


def mark_what_is_due(room):
    due = room.to_say()
    for incident_id, instruction in due:
        room.mark(incident_id, instruction)
    return {bus_id for _, instruction in due for bus_id in instruction.bus_ids}


def hearing(room, *kinds):
    """The buses that the latest revision has something to say to."""
    return {bus for each in room.active[0].instructions if each.kind in kinds for bus in each.bus_ids}


def first_minute(room):
    """Each row is its name, the buses disturbed, out of how many, and the revision's calls."""
    readied, told = branch(room), branch(room)
    marked = mark_what_is_due(readied)
    readied.settle()
    yield "drivers sent to their buses", hearing(readied, "stand_down") & marked, marked, readied
    (plan,) = told.active
    marked = {order.bus_id for order in plan.assignments}
    told.command(PassOn(incident_id=plan.incident_id, revision=plan.revision, bus_ids=sorted(marked)))
    told.settle()
    yield "every provisional order marked", hearing(told, "change", "stand_down") & marked, marked, told


def revisions(room):
    for _ in range(20):
        mark_what_is_due(room)
        room.wait(minutes=1)
        room.settle()
    (plan,) = room.active
    about, account = {"incident_id": plan.incident_id}, room.state.account
    told = {
        order.bus_id: order.line_id for order in plan.assignments if account.is_told(order.bus_id, room.now)
    }
    smallest, bus_id = min(plan.lines, key=lambda line: line.buses).id, next(iter(told))
    on_smallest = {bus for bus, line_id in told.items() if line_id == smallest}
    for name, action, touched in (
        ("Park Street barred, besides the skip", Steer(**about, barred_stations=[PARK_STREET]), set()),
        ("a bus out of service", SetBusService(bus_id=bus_id, in_service=False), {bus_id}),
        ("the smallest line dropped", Steer(**about, dropped_lines=[smallest]), on_smallest),
        ("ten buses fewer", Steer(**about, max_buses=plan.buses - 10), None),
        ("half as many riders again at Park Street", Steer(**about, crowd_factors={PARK_STREET: 1.5}), set()),
        ("the revision after 30 minutes", None, set()),
    ):
        other = branch(room)
        other.command(action) if action else other.wait(minutes=10)
        other.settle()
        touched = set(sorted(hearing(other, "stand_down"))[:10]) if touched is None else touched
        untouched = told.keys() - touched
        yield name, hearing(other, "change", "stand_down") & untouched, untouched, other


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--work-limit", type=int, default=300)
    options, totals = parser.parse_args(), defaultdict(lambda: [0, 0, 0])
    warm_up()
    for seed in range(options.seeds):
        with tempfile.TemporaryDirectory() as folder:
            room = with_provisional_plan(planner_for(Path(folder), options.work_limit, seed))
            rows = list(first_minute(room))
            for name, disturbed, among, after in (*rows, *revisions(branch(rows[0][-1]))):
                found = len(disturbed), len(among), len(after.active[0].instructions)
                totals[name] = [a + b for a, b in zip(totals[name], found, strict=True)]
    print(f"{'':42} changed     share   calls")
    for name, (disturbed, among, calls) in totals.items():
        print(f"{name:42} {disturbed:3} of {among:3} {disturbed / among:6.0%} {calls / options.seeds:7.1f}")
    return any(disturbed > AIM * among for disturbed, among, _ in totals.values())


if __name__ == "__main__":
    raise SystemExit(main())
