"""Drives the pure lifecycle by hand, with a planner that only deals out buses."""

from copy import copy
from datetime import UTC, datetime, timedelta
from itertools import count

from busbridge.alerts.closures.model import Closure, Period, Reading
from busbridge.messages.commands import Command
from busbridge.messages.plan.model import Assignment, Departure, Plan, PlanLine, SolveReport
from busbridge.messages.steering import Steering
from busbridge.planning.request import Agreed, Round
from busbridge.runtime.lifecycle.events import CommandGiven, SnapshotRead, Solved
from busbridge.runtime.lifecycle.faults import faults
from busbridge.runtime.lifecycle.handover import resumed
from busbridge.runtime.lifecycle.pending import pending
from busbridge.runtime.lifecycle.rules.jobs import request_for
from busbridge.runtime.lifecycle.state import SnapshotTimes, State
from busbridge.runtime.lifecycle.step import step
from busbridge.runtime.stored import Packer, unpack
from busbridge.settings.service import LifecycleSettings

START = datetime(2030, 5, 6, 8, tzinfo=UTC)
FLEET = 6
HORIZON = timedelta(hours=1)
LINE = PlanLine(
    **dict.fromkeys(["id", "code", "name"], "L"),
    **dict.fromkeys(["stops", "stop_names"], ("A", "B")),
    **dict.fromkeys(["outbound_min", "inbound_min"], (0, 0.5)),
    **dict.fromkeys(["packets", "buses", "runs", "headway_min", "cycle_min", "riders", "peak_load"], 1),
    standard=True,
)


def minute(number):
    return None if number is None else START + timedelta(minutes=number)


def closed(stations, route="R"):
    return Closure(kind="segment_closed", route_ids=(route,), stations=tuple(stations))


def reading(alert_id, stations="", verdict="closure", spells=(), headline=""):
    """`stations` is one letter each; a spell is (start, end) in minutes from START."""
    return Reading(
        alert_id=alert_id,
        verdict=verdict,
        reason="invented",
        closures=(closed(stations),) if stations else (),
        periods=tuple(Period(start=minute(start), end=minute(end)) for start, end in spells),
        headline=headline,
    )


OTHER = reading("lift", verdict="ignored")


def plan_for(incident, bus_ids, at, provisional=False):
    order = {"line_id": "L", "packet": 0, "capacity": 80, "direction": "outbound", "towards": "there"}
    order["call_at"] = at
    order["departures"] = [Departure(at=at, stop="A", direction="outbound")]
    return Plan(
        network_id="net",
        incident_id=incident.id,
        alert_ids=incident.alert_ids,
        closures=incident.closures,
        provisional=provisional,
        title=" ".join(incident.alert_ids),
        summary="invented",
        made_at=at,
        replan_at=max(at, incident.start or at) + HORIZON,
        buses=len(bus_ids),
        lines=[LINE.model_copy(update={"buses": len(bus_ids)})],
        assignments=[Assignment(bus_id=bus, first_stop="A", first_stop_name="A", **order) for bus in bus_ids],
        solve=SolveReport(status="feasible", seconds=0),
    )


def deal(request, provisional=False, failing=()):
    """Shares the fleet evenly. Plans that give buses up come first, as the real planner promises."""
    held = {name: [order.bus_id for order in plan.assignments] for name, plan in request.previous.items()}
    size = FLEET if request.buses is None else request.buses
    even = size // max(len(request.incidents), 1)
    plans = []
    for incident in sorted(request.incidents, key=lambda each: -len(held.get(each.id, ()))):
        steering = request.steering.get(incident.id, Steering())
        agreed = request.agreed.get(incident.id, Agreed())
        share = min(most for most in (even, steering.max_buses, agreed.buses) if most is not None)
        if incident.id in failing or (incident.id in request.settled and len(held[incident.id]) == share):
            continue
        taken = {bus for buses in held.values() for bus in buses}
        free = [bus for number in range(size) if (bus := f"bus-{number}") not in taken]
        fit = [bus for bus in (*held.get(incident.id, ()), *free) if bus not in request.out_of_service]
        held[incident.id] = fit[:share]
        plan = plan_for(incident, held[incident.id], request.at, provisional)
        plans.append(plan.model_copy(update={"steering": steering}))
    return Round(tuple(plans), dict.fromkeys(failing, "invented failure"))


class Room:
    """A control room: one network's state, its clock, and all that has been published."""

    def __init__(self, **rules):
        self.rules = LifecycleSettings(**rules)
        self.state = State(network_id="net")
        self.now = START
        self.sent = []
        self.notes = []
        self._command_numbers = count()

    def take(self, *events, send=True):
        before = {name: copy(part) for name, part in self.state}
        state, notes = step(self.state, events, self.now, self.rules)
        assert dict(self.state) == before, "the step changed the state that it was given"
        self.state = state
        self.notes += notes
        if send:
            self.send()

    def send(self):
        self.sent += self.state.outbox
        self.state = self.state.model_copy(update={"outbox": ()})

    def heard(self, *readings, made="now", **more):
        made_at = self.now if made == "now" else minute(made)
        return SnapshotRead(SnapshotTimes(made_at, self.now), self.now, readings, **more)

    def hear(self, *readings, **more):
        self.take(self.heard(*readings, **more))

    def commanded(self, action, by=""):
        number = str(next(self._command_numbers))
        return CommandGiven(
            Command(id=number, network_id="net", issued_at=self.now, issued_by=by, action=action)
        )

    def command(self, action, by=""):
        self.take(self.commanded(action, by))

    def wait(self, minutes=0, seconds=0):
        self.now += timedelta(minutes=minutes, seconds=seconds)
        self.take()

    @property
    def request(self):
        return request_for(self.state, self.state.job)

    @property
    def pending(self):
        return pending(self.state, self.now)

    def solved(self, provisional=False, failing=()):
        job = self.state.job
        return Solved(job.number, deal(request_for(self.state, job), provisional, failing), not provisional)

    def solve(self, **how):
        self.take(self.solved(**how))

    def planned(self, *readings):
        """Hears and solves, and returns the active plans."""
        self.hear(*readings)
        self.solve()
        return self.active

    def restart(self):
        self.state = resumed(unpack(Packer().pack(self.state), "test"))
        self.send()

    def latest(self, topic):
        latest = {message.key: message.body for message in self.sent if message.topic == topic}
        return [body for body in latest.values() if body]

    @property
    def active(self):
        return [plan for plan in self.latest("plans") if plan.status == "active"]

    @property
    def record(self):
        (record,) = self.state.shown_records()
        return record

    @property
    def faults(self):
        return " ".join(faults(self.state, self.rules))
