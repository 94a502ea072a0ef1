"""This module turns the evaluation of some orders into the plan's forecast."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.messages.plan.forecast import Forecast, IfBack, Rival, RouteForecast, StationForecast, Telling
from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.outage import StartingRiders

STEP_MIN = 5
_OPEN_ENDED_MIN = 120
_SOMEBODY = 0.5
_FULL_FOR_MIN = 10
"""A route is full once it has left riders behind for so long. Less is a bunch that soon clears."""

Floats = NDArray[np.float64]


def forecast_of(
    record: EvaluatedSolution,
    idle: EvaluatedSolution,
    shuttle: EvaluatedSolution | None,
    packet_size: int,
    kerb_walk_min: Matrix | None = None,
) -> Forecast:
    """Without its waves and its words, which need the instructions and the network's clock.

    `kerb_walk_min` has the walks to and from the kerbs for a ride between two stations.
    """
    walked_min = _walked_min(record, kerb_walk_min)
    totals, problem = _RunningTotals(record), record.problem
    first_s = min((trips[0][0] for trips in record.departures if trips), default=None)
    queued, joined, left = (record.expected(each) for each in (totals.queued, totals.joined, totals.left))
    outage = problem.arrays
    at_first = outage.waiting.sum() + outage.queued[-1].sum()
    arrived = [np.append(0, np.cumsum(scenario)) * outage.rate.sum() + at_first for scenario in outage.demand]
    return Forecast(
        starts_at=totals.clock(0),
        step_min=STEP_MIN,
        expected_cost=round(record.cost, 1),
        delay_min=round(_delay_min(record, kerb_walk_min), 1),
        kerb_walk_min=round(float(record.expected(walked_min)), 1),
        bus_hours=round(
            float(record.expected([scenario.bus_min for scenario in record.scenarios])) * packet_size / 60, 1
        ),
        mean_wait_min=_ratio(queued.sum(), joined.sum()) or 0,
        riders=round(float(record.expected(arrived)), 1),
        riders_leaving=round(left.sum(), 1),
        chance_trains_first=None if first_s is None else round(1 - totals.still_out(first_s / 60), 4),
        first_bus_at=None if first_s is None else totals.clock(first_s / 60),
        crowd=totals.peaks(totals.crowds[0].sum(axis=1), totals.at_first.sum()),
        wait_min=tuple(map(_ratio, totals.step_wait.sum(axis=1), totals.step_joined.sum(axis=1))),
        buses_in_service=tuple(packet_size * _in_service(record, end) for end in totals.steps[1:]),
        stations=tuple(_stations(totals, queued, joined, left)),
        endings=tuple(_endings(totals, packet_size, walked_min[0])),
        starting_riders=problem.outage.model_dump(
            mode="json", include=set(StartingRiders.model_fields), exclude_defaults=True
        ),
        waves=(),
        warnings=(),
        other_ways=tuple(sorted(_routes(totals), key=lambda route: -route.riders_per_hour)),
        no_buses=_rival(record, idle, packet_size, kerb_walk_min),
        all_stops=shuttle and _rival(record, shuttle, packet_size, kerb_walk_min),
    )


class _RunningTotals:
    """These are an evaluation's running totals by scenario, minute and station, and its first in steps."""

    def __init__(self, record: EvaluatedSolution) -> None:
        self.record, outage = record, record.problem.arrays
        stations, last = len(outage.room), len(outage.remaining_min)

        def running(by_minute: Floats) -> Floats:
            return np.vstack([np.zeros(stations), by_minute.cumsum(axis=0)])

        # Riders are let in on the minute, but at a full station each place is taken as it comes free.
        refill = [
            np.minimum(scenario.turned_away, (outage.room - scenario.crowd).clip(0))
            for scenario in record.scenarios
        ]
        self.crowds = [scenario.crowd + more for scenario, more in zip(record.scenarios, refill, strict=True)]
        self.at_first = _crowds_at_first(record)
        self.queued = [running(crowd) for crowd in self.crowds]
        self.left = [running(scenario.tired + scenario.turned_away) for scenario in record.scenarios]
        self.joined = [scenario.reshape(last + 1, stations, -1).sum(axis=2) for scenario in record.joined]
        # A last ending that stands for all later ones makes riders sure of trains, and cuts waits short.
        shown = last if last < _OPEN_ENDED_MIN else last * 3 // 4
        self.steps = [*range(0, shown, STEP_MIN), shown]
        joined, gone = record.joined[0], record.scenarios[0].gone
        waits = [
            (np.minimum(joined[a + 1 :], joined[b]) - np.maximum(gone[a:], joined[a])).clip(0).sum(axis=0)
            for a, b in zip(self.steps, self.steps[1:], strict=False)
        ]
        self.step_wait = np.array(waits).reshape(len(waits), stations, -1).sum(axis=2)
        self.step_wait += np.diff(running(refill[0])[self.steps], axis=0)
        self.step_joined = np.diff(self.joined[0][self.steps], axis=0)

    def clock(self, minute: float) -> datetime:
        return self.record.problem.outage.starts_at.astimezone(UTC) + timedelta(seconds=round(minute * 60))

    def still_out(self, minute: float) -> float:
        return min(float(self.record.problem.arrays.ending_chance[int(minute) + 1 :].sum()), 1)

    def peaks(self, by_minute: Floats, at_first: float) -> tuple[float, ...]:
        """From the crowd at the end of each minute, and the one that was there at the start."""
        peaks = np.maximum.reduceat(by_minute[: self.steps[-1]].clip(0), self.steps[:-1])
        peaks[0] = max(peaks[0], at_first)
        return tuple(peaks.round().tolist())


def _crowds_at_first(record: EvaluatedSolution) -> Floats:
    """By station. A bus that is at its stop has been loading, though the evaluation fills it only now."""
    problem, outage = record.problem, record.problem.arrays
    crowds: Floats = outage.queued[-1].reshape(len(outage.room), -1).sum(axis=1)
    number = {stop.id: n for n, stop in enumerate(problem.problem.stations)}
    for unit, trips in zip(problem.units, record.departures, strict=True):
        for departs_s, stop, _ in trips[:1]:
            if departs_s <= 60 * outage.call_min[number[stop]] + 1 and stop not in problem.outage.counted:
                crowds[number[stop]] -= unit.capacity
    return crowds.clip(0)


def _stations(
    totals: _RunningTotals, queued: Floats, joined: Floats, left: Floats
) -> Iterator[StationForecast]:
    scenario, shown = totals.record.scenarios[0], totals.steps[-1]
    for n, stop in enumerate(totals.record.problem.problem.stations):
        called = np.flatnonzero(scenario.calls[:, n])
        if not (len(called) or joined[n] + left[n] >= _SOMEBODY):
            continue
        full = np.flatnonzero(scenario.turned_away[:shown, n].cumsum() >= _SOMEBODY)
        crowd = totals.peaks(totals.crowds[0][:, n], totals.at_first[n])
        yield StationForecast(
            id=stop.id,
            name=stop.name or stop.id,
            room=stop.max_waiting_passengers,
            crowd=crowd,
            wait_min=tuple(map(_ratio, totals.step_wait[:, n], totals.step_joined[:, n])),
            calls=tuple(np.add.reduceat(scenario.calls[:shown, n], totals.steps[:-1]).tolist()),
            first_bus_at=totals.clock(int(called[0]) + 1) if len(called) else None,
            peak_crowd=max(crowd),
            full_at=totals.clock(int(full[0])) if len(full) else None,
            mean_wait_min=_ratio(queued[n], joined[n]),
            riders_leaving=round(left[n], 1),
        )


def _routes(totals: _RunningTotals) -> Iterator[RouteForecast]:
    """The first hour has the head start's riders and its places, so its rates are over both."""
    problem, scenario = totals.record.problem, totals.record.scenarios[0]
    rooms, first_hour, shown = problem.problem.rooms, scenario.placed[:60], totals.steps[-1]
    riders = first_hour.sum(axis=0) * 60 / (len(first_hour) + problem.outage.head_start_min)
    riders += [min(room.diverted_per_hour, room.per_hour) for room in rooms]
    by_route = defaultdict(list)
    for n, room in enumerate(rooms):
        by_route[room.kind, room.route_id].append(n)
    for own in by_route.values():
        running = np.arange(shown)[:, None] < problem.arrays.limited.until_min[own]
        refused = (scenario.refused[:shown, own] * running).sum(axis=1) >= _SOMEBODY
        span = min(_FULL_FOR_MIN, shown)
        full = np.flatnonzero(np.convolve(refused, np.ones(span), "valid") == span).tolist()
        if any(rooms[n].diverted_per_hour >= max(rooms[n].per_hour, _SOMEBODY) for n in own):
            full = [0]
        if used := [n for n in own if riders[n] >= _SOMEBODY] or (own if full else []):
            fullest = max(used, key=lambda n: (riders[n] + 1e-3) / (rooms[n].per_hour + 1e-3))
            room = rooms[fullest]
            yield RouteForecast(
                kind=room.kind,
                route_id=room.route_id,
                route=room.route or room.route_id,
                place=room.place,
                riders_per_hour=round(riders[fullest], 1),
                room_per_hour=round(room.per_hour, 1),
                estimate=room.estimate,
                full_at=totals.clock(full[0]) if full else None,
            )


def _endings(totals: _RunningTotals, packet_size: int, walked_min: Floats) -> Iterator[IfBack]:
    record, scenario = totals.record, totals.record.scenarios[0]
    calls_min = [round(order.call_min, 6) for order in record.orders if order]
    for minute in np.flatnonzero(record.problem.arrays.ending_chance).tolist():
        yield IfBack(
            after_min=minute,
            probability=record.problem.arrays.ending_chance[minute],
            buses=packet_size * sum(int(call_min < minute) for call_min in calls_min),
            delay_min=round(scenario.delay_min[minute] + walked_min[minute], 1),
            mean_wait_min=_ratio(totals.queued[0][minute].sum(), totals.joined[0][minute].sum()) or 0,
            riders_leaving=round(totals.left[0][minute].sum(), 1),
            peak_crowd=round(totals.crowds[0][:minute].max()),
        )


def _in_service(record: EvaluatedSolution, minute: int) -> int:
    """From its first departure, or from the start if it is at work already, until its last trip is over."""
    count, problem = 0, record.problem
    for order, trips, unit in zip(record.orders, record.departures, problem.units, strict=True):
        if order and (trips[0][0] <= minute * 60 or unit.at_work):
            trip_min = problem.lines.cycle_min[problem.line_numbers[order.line_id]] / 2
            count += order.trips is None or minute < trips[-1][0] / 60 + trip_min
    return count


def telling_of(record: EvaluatedSolution, kerb_walk_min: Matrix | None = None) -> Telling | None:
    """How much rests on riders knowing the plan. None where no bus runs, or the outage has them all know."""
    if not (record.units and record.problem.outage.in_practice):
        return None
    nobody, everyone = record.if_told(0), record.if_told(1)
    return Telling(
        told_share=record.problem.outage.told_share,
        cost_if_nobody_told=round(nobody.cost, 1),
        cost_if_all_told=round(everyone.cost, 1),
        delay_min_if_nobody_told=round(_delay_min(nobody, kerb_walk_min), 1),
        delay_min_if_all_told=round(_delay_min(everyone, kerb_walk_min), 1),
    )


def _rival(
    record: EvaluatedSolution, rival: EvaluatedSolution, packet_size: int, kerb_walk_min: Matrix | None
) -> Rival:
    saving = round(1 - record.cost / rival.cost, 4) if rival.cost > 0 else 0
    return Rival(
        expected_cost=round(rival.cost, 1),
        delay_min=round(_delay_min(rival, kerb_walk_min), 1),
        buses=rival.units * packet_size,
        saving=saving,
    )


def _delay_min(record: EvaluatedSolution, kerb_walk_min: Matrix | None) -> float:
    return record.delay_min + float(record.expected(_walked_min(record, kerb_walk_min)))


def _walked_min(record: EvaluatedSolution, kerb_walk_min: Matrix | None) -> list[Floats]:
    """For each scenario, the running total by minute of bus riders' walks to and from the kerbs.

    The evaluation counts boardings by bus alone. They are shared out here by how each queue shrinks when a
    bus calls, and each takes the mean walk of its station's trips.
    """
    problem, minutes = record.problem.problem, len(record.problem.arrays.ending_chance)
    if not (kerb_walk_min and record.units):
        return [np.zeros(minutes) for _ in record.scenarios]
    mean_min = []
    for stop in problem.stations:
        walks, demand = kerb_walk_min.get(stop.id, {}), problem.demand.get(stop.id, {})
        trips = demand if any(demand.values()) else dict.fromkeys(walks, 1.0)
        mean_min.append(sum(n * walks.get(end, 0) for end, n in trips.items()) / (sum(trips.values()) or 1))
    totals = []
    for scenario, joined in zip(record.scenarios, record.joined, strict=True):
        gone = joined.reshape(minutes, len(mean_min), -1).sum(axis=2)[1:] - scenario.crowd
        boarding = (np.diff(gone, axis=0, prepend=0) - scenario.tired).clip(0) * (scenario.calls > 0)
        boarding *= scenario.carried.sum() / max(boarding.sum(), _SOMEBODY)
        totals.append(np.append(0, np.cumsum(boarding @ mean_min)))
    return totals


def _ratio(minutes: float, riders: float) -> float | None:
    return round(max(float(minutes / riders), 0), 2) if riders >= _SOMEBODY else None
