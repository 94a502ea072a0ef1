"""The record of some orders, as the plan's forecast."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.play.pieces import AT_DEPOT, CALL_MIN, NONE, TRIPS
from busbridge.dispatch.timetable import Record
from busbridge.messages.plan.forecast import Forecast, IfBack, Rival, StationForecast, Wave

STEP_MIN = 5
_WAVE_MIN = 15
"""Calls within one quarter of an hour are a wave. They are spaced out so as not to block the kerbs."""
_OPEN_ENDED_MIN = 120
_SOMEBODY = 0.5

Floats = NDArray[np.float64]


def forecast_of(record: Record, idle: Record, shuttle: Record | None, packet_size: int) -> Forecast:
    """Without its words, which need the network's clock."""
    reading, case = _Reading(record), record.case
    first_s = min((trips[0][0] for trips in record.departures if trips), default=None)
    queued, joined, left = (record.expected(each) for each in (reading.queued, reading.joined, reading.left))
    arrived = [
        np.append(0, np.cumsum(day)) * case.world.rate.sum() + case.world.waiting.sum()
        for day in case.world.demand
    ]
    return Forecast(
        starts_at=reading.clock(0),
        step_min=STEP_MIN,
        expected_cost=round(record.cost, 1),
        delay_min=round(record.delay_min, 1),
        bus_hours=round(float(record.expected([day.bus_min for day in record.days])) * packet_size / 60, 1),
        mean_wait_min=_ratio(queued.sum(), joined.sum()) or 0,
        riders=round(float(record.expected(arrived)), 1),
        riders_leaving=round(left.sum(), 1),
        chance_trains_first=None if first_s is None else round(1 - reading.still_out(first_s / 60), 4),
        first_bus_at=None if first_s is None else reading.clock(first_s / 60),
        crowd=reading.peaks(reading.crowds[0].sum(axis=1)),
        wait_min=tuple(map(_ratio, reading.step_wait.sum(axis=1), reading.step_joined.sum(axis=1))),
        buses_in_service=tuple(packet_size * _in_service(record, end) for end in reading.steps[1:]),
        stations=tuple(_stations(reading, queued, joined, left)),
        endings=tuple(_endings(reading, packet_size)),
        waves=tuple(_waves(reading, packet_size)),
        warnings=(),
        no_buses=_rival(record, idle, packet_size),
        all_stops=shuttle and _rival(record, shuttle, packet_size),
    )


class _Reading:
    """Running totals by day, minute and station; and the first day in steps."""

    def __init__(self, record: Record) -> None:
        self.record, world = record, record.case.world
        stations, last = len(world.room), len(world.remaining_min)

        def running(by_minute: Floats) -> Floats:
            return np.vstack([np.zeros(stations), by_minute.cumsum(axis=0)])

        # The play lets riders in on the minute, but at a full station each place is taken as it comes free.
        refill = [np.minimum(day.turned_away, (world.room - day.crowd).clip(0)) for day in record.days]
        self.crowds = [day.crowd + more for day, more in zip(record.days, refill, strict=True)]
        self.queued = [running(crowd) for crowd in self.crowds]
        self.left = [running(day.tired + day.turned_away) for day in record.days]
        self.joined = [day.reshape(last + 1, stations, -1).sum(axis=2) for day in record.joined]
        # A last ending that stands for all later ones makes riders sure of trains, and cuts waits short.
        shown = last if last < _OPEN_ENDED_MIN else last * 3 // 4
        self.steps = [*range(0, shown, STEP_MIN), shown]
        totals, gone = record.joined[0], record.days[0].gone
        waits = [
            (np.minimum(totals[a + 1 :], totals[b]) - np.maximum(gone[a:], totals[a])).clip(0).sum(axis=0)
            for a, b in zip(self.steps, self.steps[1:], strict=False)
        ]
        self.step_wait = np.array(waits).reshape(len(waits), stations, -1).sum(axis=2)
        self.step_wait += np.diff(running(refill[0])[self.steps], axis=0)
        self.step_joined = np.diff(self.joined[0][self.steps], axis=0)

    def clock(self, minute: float) -> datetime:
        return self.record.case.outage.starts_at.astimezone(UTC) + timedelta(seconds=round(minute * 60))

    def still_out(self, minute: float) -> float:
        return min(float(self.record.case.world.ending_chance[int(minute) + 1 :].sum()), 1)

    def peaks(self, by_minute: Floats) -> tuple[float, ...]:
        return tuple(
            np.maximum.reduceat(by_minute[: self.steps[-1]].clip(0), self.steps[:-1]).round().tolist()
        )


def _stations(reading: _Reading, queued: Floats, joined: Floats, left: Floats) -> Iterator[StationForecast]:
    day, shown = reading.record.days[0], reading.steps[-1]
    for n, stop in enumerate(reading.record.case.problem.stations):
        called = np.flatnonzero(day.calls[:, n])
        if not (len(called) or joined[n] + left[n] >= _SOMEBODY):
            continue
        full = np.flatnonzero(day.turned_away[:shown, n].cumsum() >= _SOMEBODY)
        crowd = reading.peaks(reading.crowds[0][:, n])
        yield StationForecast(
            id=stop.id,
            name=stop.name or stop.id,
            room=stop.max_waiting_passengers,
            crowd=crowd,
            wait_min=tuple(map(_ratio, reading.step_wait[:, n], reading.step_joined[:, n])),
            calls=tuple(np.add.reduceat(day.calls[:shown, n], reading.steps[:-1]).tolist()),
            first_bus_at=reading.clock(int(called[0]) + 1) if len(called) else None,
            peak_crowd=max(crowd),
            full_at=reading.clock(int(full[0])) if len(full) else None,
            mean_wait_min=_ratio(queued[n], joined[n]),
            riders_leaving=round(left[n], 1),
        )


def _endings(reading: _Reading, packet_size: int) -> Iterator[IfBack]:
    record, day = reading.record, reading.record.days[0]
    calls_min = [
        order[CALL_MIN] for order, trips in zip(record.orders, record.departures, strict=False) if trips
    ]
    for minute in np.flatnonzero(record.case.world.ending_chance).tolist():
        yield IfBack(
            after_min=minute,
            probability=record.case.world.ending_chance[minute],
            buses=packet_size * sum(int(call_min < minute) for call_min in calls_min),
            delay_min=round(day.delay_min[minute], 1),
            mean_wait_min=_ratio(reading.queued[0][minute].sum(), reading.joined[0][minute].sum()) or 0,
            riders_leaving=round(reading.left[0][minute].sum(), 1),
            peak_crowd=round(reading.crowds[0][:minute].max()),
        )


def _waves(reading: _Reading, packet_size: int) -> Iterator[Wave]:
    record, waves = reading.record, defaultdict(list)
    for order, trips, where in zip(record.orders, record.departures, record.case.buses.where, strict=False):
        if trips and where == AT_DEPOT:
            waves[order[CALL_MIN] // _WAVE_MIN].append(int(order[CALL_MIN]))
    for _, calls_min in sorted(waves.items()):
        chance = round(reading.still_out(min(calls_min)), 4)
        yield Wave(at=reading.clock(min(calls_min)), buses=packet_size * len(calls_min), chance_needed=chance)


def _in_service(record: Record, minute: int) -> int:
    """From its first departure, or from the start if it is at work already, until its last trip is over."""
    count, world = 0, record.case.world
    for order, trips, unit in zip(record.orders, record.departures, record.case.units, strict=False):
        if trips and (trips[0][0] <= minute * 60 or unit.at_work):
            stops = world.stops[order[0], 0, : world.length[order[0]]]
            trip_min = 0 if order[TRIPS] == NONE else world.drive_min[0, stops[:-1], stops[1:]].sum()
            count += order[TRIPS] == NONE or minute < trips[-1][0] / 60 + trip_min
    return int(count)


def _rival(record: Record, rival: Record, packet_size: int) -> Rival:
    saving = round(1 - record.cost / rival.cost, 4) if rival.cost > 0 else 0
    return Rival(
        expected_cost=round(rival.cost, 1),
        delay_min=round(rival.delay_min, 1),
        buses=rival.units * packet_size,
        saving=saving,
    )


def _ratio(minutes: float, riders: float) -> float | None:
    return round(max(float(minutes / riders), 0), 2) if riders >= _SOMEBODY else None
