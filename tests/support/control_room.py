"""The lifecycle with the real planner, and drivers who know only what the board had a dispatcher say."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

from busbridge.board.card.work import work_of
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.commands import PassOn
from busbridge.runtime.lifecycle.events import Solved
from busbridge.runtime.lifecycle.step import step
from busbridge.runtime.owning.planning_thread import overtaken_plans
from tests.support.lifecycle import Room

MINUTE = timedelta(minutes=1)


class ControlRoom(Room):
    """Planning takes no time, but anything can happen between a provisional plan and its final one."""

    def __init__(self, planner, at, **rules):
        super().__init__(**rules)
        self.planner, self.now, self.tracker, self.final = planner, at, Tracker(), None
        self.watchers = []
        """Each is called with every plan as it is published."""

    def take(self, *events):
        events = (*events, *overtaken_plans(self.state, self.tracker.picture, self.now))
        self.state, notes = step(self.state, events, self.now, self.rules, self.planner.network)
        self.notes += notes
        for plan in (message.body for message in self.state.outbox if message.topic == "plans"):
            for watcher in self.watchers if plan else ():
                watcher(plan)
        self.send()

    def solve(self):
        """One answer of the planner: the provisional plans if there are any, and the next time the final."""
        job, first = self.state.job, []
        if self.final is None or self.final.job_number != job.number:
            request = self.request
            observed = self.tracker.picture.observed(request.previous.values(), job.at)
            request = replace(request, observed=observed)
            done = self.planner.plan(request, on_provisional=first.append if job.urgent else None)
            assert not done.failures
            self.final = Solved(job.number, done, final=True)
        self.take(Solved(job.number, first[0], final=False) if first else self.final)
        assert "Could not plan" not in self.faults, self.faults

    def settle(self):
        for _ in range(8):
            if self.state.job:
                self.solve()
        assert self.state.job is None

    def to_say(self):
        """What the board asks for now, as (incident id, instruction)."""
        works = ((r.incident_id, work_of(r.instructions, (), self.now)) for r in self.state.shown_records())
        return [(key, row.instruction) for key, work in works for row in (*work.earlier, *work.due)]

    def mark(self, incident_id, instruction):
        about = {"incident_id": incident_id, "revision": instruction.revision, "instruction": instruction.id}
        self.command(PassOn(**about, bus_ids=instruction.bus_ids))


@dataclass
class Driver:
    work: tuple | None = None
    """The incident, line letter, stops, pattern and time to go back to a route, as last heard."""
    readied: bool = False
    trips: list = field(default_factory=list)
    """Those begun, each as its line and its (stop, time) calls."""


class Drivers:
    """An account kept apart from the product's, from published plans and spoken instructions alone."""

    def __init__(self, planner):
        self.planner, self.plans, self.of = planner, {}, {}
        self.stuck = set()
        """Buses that never leave, whatever they are told."""

    def driver(self, bus_id):
        return self.of.setdefault(bus_id, Driver())

    def orders(self):
        """By bus: its plan, line and order."""
        return {
            order.bus_id: (plan, next(line for line in plan.lines if line.id == order.line_id), order)
            for plan in self.plans.values()
            for order in plan.assignments
        }

    def published(self, plan):
        running = {line.code for each in self.plans.values() for line in each.lines}
        had = {bus_id: line.code for bus_id, (_, line, _) in self.orders().items()}
        changed = {bus_id for each in plan.instructions if each.kind == "change" for bus_id in each.bus_ids}
        self.plans[plan.incident_id] = plan
        buses = [order.bus_id for each in self.plans.values() for order in each.assignments]
        assert len(buses) == len(set(buses)), "a bus is in two plans"
        for bus_id, (own, line, order) in self.orders().items():
            if own is plan and self.driver(bus_id).trips:
                self.check_it_can_be_there(plan, order)
            for shown, calls in self.driver(bus_id).trips[-1:]:
                if calls[-1][1] > plan.made_at and shown.id == line.id and shown.code != line.code:
                    # Two lines have become one, as when a station is barred. One letter must give way.
                    assert line.code in running and (had.get(bus_id) == line.code or bus_id in changed)
        self.check_letters(plan)
        for each in (each for each in plan.instructions if each.kind == "skip" and " again" in each.text):
            codes = {self.orders()[bus_id][1].code for bus_id in each.bus_ids}
            assert codes == {each.text.split()[1]}, f"{each.text!r} is said to buses of lines {codes}"

    def check_it_can_be_there(self, plan, order):
        (stop, free_at), first = self.of[order.bus_id].trips[-1][1][-1], order.departures[0]
        places = [[self.planner.network.stations[each]] for each in (stop, first.stop)]
        drive_min = 0 if stop == first.stop else self.planner.builder.drive_min(*places, plan.made_at)[0][0]
        # A bus that is seen on the road is timed from its position, which may be a little ahead.
        soonest = free_at + 0.85 * drive_min * min(plan.road_factor, 1) * MINUTE - 2 * MINUTE
        assert first.at >= soonest, f"{order.bus_id} is at {stop} at {free_at}, and is to begin {first}"

    def check_letters(self, plan):
        """A letter on a bus that is still on its trip means the same line, give or take barred stations."""
        on_show = [t for d in self.of.values() for t in d.trips[-1:] if t[1][-1][1] > plan.made_at]
        for line in plan.lines:
            for shown in (shown for shown, _ in on_show if shown.code == line.code):
                old, new = set(shown.stops), set(line.stops)
                assert old <= new or new <= old, f"letter {line.code} went from {old} to {new}"

    def hear(self, instruction):
        orders = self.orders()
        for bus_id in instruction.bus_ids:
            driver = self.driver(bus_id)
            if instruction.kind == "stand_down":
                assert bus_id not in orders or "out of service" in instruction.text, (
                    f"{bus_id} has two orders"
                )
                driver.work, driver.readied = None, False
            elif instruction.kind == "ready":
                driver.readied = True
            elif instruction.kind not in ("skip", "renew"):
                driver.work = work_in(*orders[bus_id])
            elif (
                driver.work and bus_id in orders and (new := work_in(*orders[bus_id]))[:2] == driver.work[:2]
            ):
                keeps = instruction.kind == "skip"
                driver.work = (*new[:4], driver.work[4]) if keeps else (*driver.work[:4], new[4])

    def drive(self, since, until):
        for bus_id, (_, line, order) in self.orders().items():
            if self.driver(bus_id).work and bus_id not in self.stuck:
                begun = (each for each in order.departures if since <= each.at < until)
                self.of[bus_id].trips += [(line, calls(line, each)) for each in begun]

    def check_all_know(self, later, out_of_service):
        """Once all that is due has been said, each driver has the published order, or none."""
        orders = self.orders()
        for bus_id in orders.keys() - later - out_of_service:
            assert self.driver(bus_id).work == work_in(*orders[bus_id]), f"{bus_id} has not heard its order"
        for bus_id, driver in self.of.items():
            if bus_id not in orders or bus_id in out_of_service:
                goes_home = driver.work and driver.work[3].then_home and driver.work[4] is None
                assert goes_home or not (driver.work or driver.readied), f"{bus_id} was never told to stop"


def work_in(plan, line, order):
    until = next((loan.until for loan in plan.loans if loan.bus_id == order.bus_id), None)
    return plan.incident_id, line.code, line.stops, order.repeats, until


def calls(line, departure):
    outbound = departure.direction == "outbound"
    way = list(
        zip(
            line.stops[:: 1 if outbound else -1],
            line.outbound_min if outbound else line.inbound_min,
            strict=True,
        )
    )
    first = [stop for stop, _ in way].index(departure.stop)
    return [(stop, departure.at + (minutes - way[first][1]) * MINUTE) for stop, minutes in way[first:]]
