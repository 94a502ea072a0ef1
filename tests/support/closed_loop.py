"""The simulator drives the buses, whose positions go through decoding, tracking, lifecycle and planner."""

import math
from dataclasses import dataclass, field, replace
from datetime import timedelta
from random import Random

import numpy as np

from busbridge.alerts.decoding.vehicles import VehiclePosition, decode_vehicles, encode_vehicles
from busbridge.dispatch.tracking.observed import Observed
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.commands import Command, Declare
from busbridge.runtime.lifecycle.events import CommandGiven, Solved
from busbridge.runtime.lifecycle.rules.jobs import request_for
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.lifecycle.step import step
from busbridge.runtime.owning.planning_thread import overtaken_plans
from busbridge.runtime.positions.feed import ground_of
from busbridge.settings.service import LifecycleSettings
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.duties import BusDuty, trip_from
from busbridge.simulation.outage.run import OutageRun
from busbridge.solver.problem.outage import Day, Depot

REPORT_MIN = 0.5
GPS_ERROR_DEGREES = 0.00015
"""About 15 m."""
LENGTH_MIN = 120
JUDGED_FROM_MIN = 30
"""The forecast in force then is set against the hour that follows."""


@dataclass(frozen=True)
class Trouble:
    slowness: float = 1
    never_leave: float = 0
    """A share of the fleet."""


@dataclass
class Result:
    delay_min: float = 0
    cost: float = 0
    """These two are means over when trains return, up to `LENGTH_MIN`."""
    crowd_error: float = 0
    """Of the forecast, as a share of the riders who were waiting."""
    timing_error_min: float = 0
    """Between each trip's ordered and real start."""
    orders_changed: int = 0
    asked: int = 0
    """The plans that positions called for. The others came by the clock."""
    changed_when_asked: int = 0
    plans: list = field(default_factory=list)


class Loop:
    """`knows` is `nothing`, `positions`, or `everything` from the start. Planning takes no time."""

    def __init__(self, planner, closures, at, trouble, knows, seed=0):
        self.planner, self.start, self.knows, self.trouble = planner, at, knows, trouble
        self.ground, self.tracker, self.random = ground_of(planner), Tracker(), Random(seed)
        self.fleet = {bus.id: bus for bus in planner.fleet.buses(planner.fleet.size)}
        # Spread evenly, so that they are a like share of whichever buses are called.
        every = round(1 / trouble.never_leave) if trouble.never_leave else 0
        self.stuck = frozenset(list(self.fleet)[seed % every :: every] if every else ())
        self.state, self.result, self.run, self.seed = State(network_id="default"), Result(), None, seed
        action = Declare(closures=closures, cause="ACCIDENT")
        self._step([CommandGiven(Command(id="1", network_id="default", issued_at=at, action=action))], at)

    def play(self, length_min=LENGTH_MIN):
        chances = {}
        for ending in self.outage.endings:
            minute = min(ending.after_min, length_min)
            chances[minute] = chances.get(minute, 0) + ending.probability
        crowds, forecast = [], None
        for minute in np.arange(REPORT_MIN, length_min + 1e-6, REPORT_MIN).tolist():
            self.run.advance(minute)
            now = self.start + timedelta(minutes=minute)
            if self.knows == "positions":
                self.tracker.hear(decode_vehicles(self._snapshot(now), "the simulator").vehicles, now)
                self.tracker.follow(self.state.plans().values(), {}, self.ground, now)
            if minute < length_min:
                events, changed = (
                    overtaken_plans(self.state, self.tracker.picture, now),
                    self.result.orders_changed,
                )
                self._step(events, now)
                if events:
                    self.result.asked += 1
                    self.result.changed_when_asked += self.result.orders_changed - changed
            if minute == JUDGED_FROM_MIN:
                forecast = self.result.plans[-1].forecast
            if JUDGED_FROM_MIN < minute <= JUDGED_FROM_MIN + 60:
                crowds.append((now, sum(self.run.crowds())))
            if minute in chances:
                tally = self.run.if_trains_return()
                self.result.delay_min += chances[minute] * tally.delay_min
                self.result.cost += chances[minute] * tally.cost
        self.result.crowd_error = _crowd_error(forecast, crowds) if crowds else 0
        self.result.timing_error_min = float(np.mean(self.run.lateness_min() or [0]))
        return self.result

    def _step(self, events, now):
        network, rules = self.planner.network, LifecycleSettings()
        self.state, _ = step(self.state, events, now, rules, network)
        if job := self.state.job:
            request = request_for(self.state, job)
            done = self.planner.plan(replace(request, observed=self._observed(request, now)))
            assert not done.failures, done.failures
            self.state, _ = step(self.state, [Solved(job.number, done, final=True)], now, rules, network)
            ((plan,), (problem,)) = self.state.plans().values(), done.problems.values()
            self._order(plan, problem, now)
        self.state.outbox = ()

    def _observed(self, request, now):
        if self.knows == "everything":
            factors = {incident.id: self.trouble.slowness for incident in request.incidents}
            return Observed(absent=self.stuck, road_factors=factors)
        if self.knows == "nothing":
            return Observed()
        return self.tracker.picture.observed(request.previous.values(), now)

    def _order(self, plan, problem, now):
        if self.run is None:
            self._open(problem, plan.road_factor)
        else:
            self.result.orders_changed += _changed(self.result.plans[-1], plan, now)
        self.result.plans.append(plan)
        self.run.announce(problem.outage.endings)
        lines = {line.id: line for line in problem.lines}
        self.run.order(
            BusDuty(
                order.bus_id,
                self.depots[order.bus_id],
                line := lines[order.line_id],
                tuple(trip_from(line, d.stop, d.direction, self._minute(d.at)) for d in order.departures),
                self._minute(order.leave_at or now),
                order.instruction,
            )
            for order in plan.assignments
        )

    def _open(self, problem, factor):
        """The streets are those of the road times, whatever the first plan knew."""
        stations = [self.planner.network.stations[stop.id] for stop in problem.stations]
        rows = self.planner.builder.drive_min(
            [bus.depot.place for bus in self.fleet.values()], stations, self.start
        )
        self.depots = {
            bus.id: Depot(
                id=bus.depot.name,
                buses=1,
                capacity=bus.capacity,
                reach_min={station.id: minutes for station, minutes in zip(stations, row, strict=True)},
            )
            for bus, row in zip(self.fleet.values(), rows, strict=True)
        }
        # Riders come as the hour brings them, which is what each revision will expect.
        (tracked,), length = self.state.incidents.values(), timedelta(minutes=problem.outage.last_min)
        profile = self.planner.builder.build(
            tracked.incident, self.start, follow_demand=length
        ).demand_profile
        self.outage = outage = problem.outage.model_copy(update={"demand_profile": profile})
        day = Day(drive=1 / factor, probability=1)
        self.run = OutageRun(problem, outage, day, Conditions(seed=self.seed), 0)
        self.run.slow_roads(self.trouble.slowness)
        self.run.never_leave(self.stuck)

    def _snapshot(self, now):
        """Buses drive in straight lines, and the whole fleet reports."""
        out, positions = self.run.positions(), []
        for bus_id, bus in self.fleet.items():
            start = end = bus.depot.place
            share = 0
            if position := out.get(bus_id):
                start, end = (
                    self.ground.stations.get(stop, start) for stop in (position.start, position.end)
                )
                share = position.share
            lat, lon = (
                a + share * (b - a) + self.random.gauss(0, GPS_ERROR_DEGREES)
                for a, b in ((start.lat, end.lat), (start.lon, end.lon))
            )
            positions.append(VehiclePosition(bus_id, lat, lon))
        return encode_vehicles(positions, now)

    def _minute(self, moment):
        return (moment - self.start) / timedelta(minutes=1)


def _changed(before, after, now):
    """Buses that had been called, and are now given another line or pattern, or none."""
    new = {order.bus_id: (order.line_id, order.repeats) for order in after.assignments}
    called = [o for o in before.assignments if (o.call_at or now) <= now and o.departures[-1].at > now]
    return sum(new.get(order.bus_id) != (order.line_id, order.repeats) for order in called)


def _crowd_error(forecast, crowds):
    """Both sides are the most waiting in each of the forecast's steps, which includes its end."""
    peaks = {}
    for at, crowd in crowds:
        steps = math.ceil((at - forecast.starts_at) / timedelta(minutes=forecast.step_min))
        number = min(steps, len(forecast.crowd)) - 1
        peaks[number] = max(peaks.get(number, 0), crowd)
    return sum(abs(forecast.crowd[number] - peak) for number, peak in peaks.items()) / max(
        sum(peaks.values()), 1
    )
