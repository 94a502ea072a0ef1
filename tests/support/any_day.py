"""A seeded day in a control room: alerts, commands, approvals, positions, time and restarts in any order.

`python -m tests.support.any_day FIRST LAST` plays more seeds than the tests do.
"""

import sys
import tempfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from random import Random

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.model import Reading
from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.choices import steering_of
from busbridge.messages.commands import Approve, End, FreeBus, SetBuses, SetBusService, Steer
from busbridge.railway.network.geometry import distance_km
from busbridge.runtime.positions.feed import ground_of
from tests.planning.world import AT, BOTH_BUSY, World, bus_routes
from tests.support.control_room import MINUTE, ControlRoom, Drivers
from tests.support.lifecycle import OTHER
from tests.support.plan_log import check_plan_log

FLEET = "depot,lat,lon,count\nWest,40.01,-2.99,6\nEast,39.99,-2.84,6\n"
"""Both are off the lines' roads: a bus that is first heard in its yard is taken not to have left."""
STRETCHES = {"R": ["BE", "BF"], "S": ["QU", "PV"]}
STEPS = 30


def town_planner(folder):
    """Two lines that cross, twelve buses, and two regular routes to borrow four from."""
    return World(folder, FLEET, BOTH_BUSY, work=12, borrowing=bus_routes(folder, max_buses=4)).planner


class Day:
    def __init__(self, planner, seed):
        self.random, self.planner, self.ground = Random(seed), planner, ground_of(planner)
        approval = [{}, {"always": True}, {}, {"from_buses": 8}][seed % 4]
        self.room, self.drivers = ControlRoom(planner, AT, approval=approval), Drivers(planner)
        self.room.watchers += [self.drivers.published, self.check_choices]
        self.marks, self.has_positions = seed % 3 > 0, seed % 2 == 0
        self.closed, self.said, self.log = {}, set(), []
        self.drivers.stuck = {"West-2"} if self.has_positions else set()

    def play(self, steps=STEPS):
        weights = {self.alert: 3, self.steer: 5, self.change_fleet: 3, self.approve: 4, self.end: 0.5}
        weights |= {self.time_passes: 7, self.say_one: 2, self.restart: 1}
        self.alert()
        for action in self.random.choices([*weights], [*weights.values()], k=steps):
            self.log.append(f"{self.room.now:%H:%M} {action.__name__}")
            action()
            for _ in range(self.random.choice([0, 1, 2, 2])):
                self.solve()
        self.closed = {}
        self.room.hear(OTHER)
        self.work_the_board()
        assert not self.room.active and not self.drivers.orders()
        check_plan_log((each.key, each.body) for each in self.room.sent if each.topic == "plans")
        return self

    def command(self, action):
        self.log.append(repr(action.model_dump(exclude_defaults=True)))
        self.room.command(action)

    def alert(self):
        route = self.random.choice("RS")
        self.closed[route] = self.random.choice([*STRETCHES[route] * 2, *[None] * (route in self.closed)])
        readings = (
            Reading(alert_id=r, verdict="closure", reason="invented", closures=[self.closure(r, ends)])
            for r, ends in self.closed.items()
            if ends
        )
        self.log.append(repr(self.closed))
        self.room.hear(OTHER, *readings)

    def closure(self, route, ends):
        return closure_between(self.planner.network, route, *ends)

    def steer(self):
        for plan in self.some(self.room.active):
            lines = sorted(plan.lines, key=lambda line: -line.buses)
            choices = [
                {"max_buses": self.random.choice([2, 5, 9])},
                {"max_lines": 1},
                {"barred_stations": [self.random.choice(plan.closures[0].stations)]},
                {"dropped_lines": [line.id for line in lines[:1]]},
                *[{"undo": [each.id for each in self.room.state.records[plan.incident_id].choices]}] * 2,
            ]
            self.command(Steer(incident_id=plan.incident_id, **self.random.choice(choices)))

    def change_fleet(self):
        out = self.room.state.account.out_of_service
        actions = [SetBuses(buses=self.random.choice([4, 8, None])), FreeBus(bus_id="East-6")]
        actions += [
            SetBusService(bus_id=bus, in_service=False) for bus in self.some(self.drivers.orders()) * 3
        ]
        actions += [SetBusService(bus_id=bus, in_service=True) for bus in self.some(out) * 2]
        self.command(self.random.choice(actions))

    def approve(self):
        for incident_id in self.some(self.room.state.held()):
            self.command(Approve(incident_id=incident_id))

    def end(self):
        for incident_id in self.some(self.room.state.incidents):
            self.command(End(incident_id=incident_id))

    def restart(self):
        self.room.restart()
        self.room.tracker = Tracker()
        self.room.take()

    def say_one(self):
        for incident_id, instruction in self.room.to_say()[:1]:
            self.say(incident_id, instruction, mark=True)

    def time_passes(self):
        for _ in range(self.random.choice([1, 3, 6, 12])):
            self.work_the_board()
            now = self.room.now
            self.drivers.drive(now, now + 2 * MINUTE)
            self.room.now += 2 * MINUTE
            self.report_positions()
            self.room.take()
        self.work_the_board()

    def some(self, things):
        things = list(things)
        return self.random.sample(things, min(len(things), 1))

    def solve(self):
        """If every incident that asked for a plan is held, no other loses a bus or gets other orders."""
        state = self.room.state
        if not state.job:
            return
        self.room.solve()
        self.log.append(f"solved {state.job}: {[(p.revision, p.buses) for p in self.room.active]}")
        after = self.room.state
        if not (state.job.without_held or state.buses_freed) and {*state.job.due} <= after.held().keys():
            for key, plan in state.plans().items():
                assert (
                    after.plans()[key] is plan
                    or after.plans()[key].buses > plan.buses
                    or key in state.job.due
                )

    def work_the_board(self):
        for _ in range(10):
            self.solve()
        assert not self.room.state.job
        for incident_id, instruction in self.room.to_say():
            self.say(incident_id, instruction, self.marks)
        records = self.room.state.shown_records()
        unsaid = (each for record in records for each in record.instructions if each.due_at > self.room.now)
        later = {bus for each in unsaid if self.name(each) not in self.said for bus in each.bus_ids}
        self.drivers.check_all_know(later, self.room.state.account.out_of_service.keys())
        for plan in self.room.active:
            self.check_choices(plan)

    def say(self, incident_id, instruction, mark):
        if self.name(instruction) not in self.said:
            self.log.append(f"say {instruction.id} {instruction.text} {instruction.bus_ids}")
            self.drivers.hear(instruction)
        self.said.add(self.name(instruction))
        # A call that is made early, or with no time passing after it, is known only by its mark.
        if mark or instruction.due_at + MINUTE > self.room.now:
            self.room.mark(incident_id, instruction)

    @staticmethod
    def name(instruction):
        return instruction.incident_id, instruction.id, instruction.issued_at

    def check_choices(self, plan):
        state = self.room.state
        if plan.status == "ended":
            return
        chosen, buses = (
            steering_of(state.records[plan.incident_id].choices),
            {o.bus_id for o in plan.assignments},
        )
        assert chosen.max_buses is None or len(buses) <= chosen.max_buses
        assert len(plan.lines) <= (chosen.max_lines or len(plan.lines))
        assert {line.id for line in plan.lines}.isdisjoint(chosen.dropped_lines)
        assert {stop for line in plan.lines for stop in line.stops}.isdisjoint(chosen.barred_stations)
        assert buses.isdisjoint(state.account.out_of_service)
        assert all(loan.resumes is None for loan in plan.loans if loan.bus_id in state.account.out_of_service)
        if state.job is None:
            assert sum(each.fleet_buses for each in state.plans().values()) <= self.planner.fleet_size(
                state.buses
            )

    def report_positions(self):
        """Buses on a trip report where they are, one never leaves, and one is said to work a route."""
        if not self.has_positions:
            return
        now, stations, depot = self.room.now, self.ground.stations, self.ground.depots["West-2"]
        positions = [VehiclePosition("West-2", depot.lat, depot.lon, now)]
        if "East-6" not in self.drivers.of:
            positions.append(VehiclePosition("East-6", 40.03, -2.93, now, trip_id="s0-1-440"))
        for bus_id, driver in self.drivers.of.items():
            with suppress(IndexError, StopIteration):
                hops = pairwise(driver.trips[-1][1])
                (a, left_at), (b, due_at) = next(hop for hop in hops if hop[0][1] <= now < hop[1][1])
                # Within 200 m of a stop, no position can show that a bus has left it.
                a, b = stations[a], stations[b]
                share = max((now - left_at) / (due_at - left_at), 0.3 / distance_km(a, b))
                lat, lon = a.lat + share * (b.lat - a.lat), a.lon + share * (b.lon - a.lon)
                positions.append(VehiclePosition(bus_id, lat, lon, now))
        self.room.tracker.hear(positions, now)
        self.room.tracker.follow(self.room.active, {}, self.ground, now, self.room.state.account.freed)


def played(planner, seed):
    day = Day(planner, seed)
    try:
        return day.play()
    except Exception as error:
        error.add_note("\n".join([f"Seed {seed}:", *day.log]))
        raise


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        town = town_planner(Path(scratch))
        for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            print(f"Seed {number}: {len(played(town, number).room.sent)} plans")
