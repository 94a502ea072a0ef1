"""This module adds to a plan its advice for riders."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import permutations

import structlog

from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.messages.advice.buses import Departures, PromisedTrip
from busbridge.messages.advice.current import current_ways
from busbridge.messages.advice.model import AdvisedWay, StationAdvice
from busbridge.messages.advice.wording import AdviceWriter
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.grouping import called_at
from busbridge.messages.plan.model import Plan
from busbridge.planning.advising.choosing import RiderFlow, chosen_ways
from busbridge.planning.advising.journeys import JourneyFinder, whole_walks
from busbridge.planning.advising.legs import bridge_legs, vehicle_legs, walk_legs
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.model import UncheckedWalks
from busbridge.solver.problem.model import Matrix, Problem

Ways = Mapping[str, Sequence[AdvisedWay]]
"""By station id."""

_ADVICE_LASTS_MIN = 30
"""A route whose last vehicle goes sooner than this is not advised."""
_UNHARMED_MIN = 1


@dataclass(frozen=True)
class AdviceBasis:
    """The basis is what one plan's advice is worked out from."""

    problem: Problem
    train_min: Matrix
    """Each journey with nothing closed."""
    trains_in_min: float
    """The expected wait until trains are back."""
    record: EvaluatedSolution | None = None
    """The orders as evaluated. None where no bus could help."""
    unchecked_walks: UncheckedWalks = frozenset()
    after_last_train: bool = False


def with_advice(
    plan: Plan, basis: AdviceBasis | None, before: Plan | None, network: Network, settings: NetworkSettings
) -> Plan:
    """With no `basis`, the advice says only what is closed."""
    ways: tuple[Ways, Ways] = ({}, {})
    notes = plan.assumptions
    try:
        ways = _ways(plan, basis, before.advice if before else (), network, settings) if basis else ways
    except Exception as error:  # Orders without advice are better than none.
        structlog.get_logger().exception("advice_failed")
        text = f"Riders are told only what is closed, as working out advice failed ({type(error).__name__})."
        notes = (*notes, Assumption(topic="demand", text=text))
    if basis and basis.after_last_train:
        ways = _after_last_train(ways[0]), _after_last_train(ways[1])
    routes = [route_id for closure in plan.closures for route_id in closure.route_ids]
    stations = (s.replace(stop_id=network.platform_for(s.id, routes)) for s in plan.stations)
    advice = tuple(_in_words(plan, *ways, network, settings))
    return plan.replace(advice=advice, stations=tuple(stations), assumptions=notes)


def _ways(
    plan: Plan,
    basis: AdviceBasis,
    before: Sequence[StationAdvice],
    network: Network,
    settings: NetworkSettings,
) -> tuple[Ways, Ways]:
    """With the plan's buses; and without them, for those who need them, in the room that the others leave."""
    problem, unchecked = basis.problem, basis.unchecked_walks
    stations = [stop.id for stop in problem.stations]
    full = {route.route_id for route in (plan.forecast.other_ways if plan.forecast else ()) if route.full_at}
    by_vehicle = list(vehicle_legs(problem.ways, network, full, unchecked))
    on_foot = list(whole_walks(stations, list(walk_legs(problem, settings.walking.weight, unchecked))))
    by_bridge = bridge_legs(plan, basis.record) if basis.record else ()
    room = {
        each.id: 60 * each.free_per_min * (each.until_min is None or each.until_min >= _ADVICE_LASTS_MIN)
        for each in problem.rooms
    }
    flows, finder = list(_flows(plan, basis)), JourneyFinder(stations, [*by_vehicle, *by_bridge, *on_foot])
    ways = chosen_ways(flows, finder, room, {each.station_id: each.ways for each in before})
    by_bus = {
        (start, end) for start, own in ways.items() for way in own if way.needs_buses for end in way.minutes
    }
    if not by_bus:
        return ways, {}
    needing = [flow for flow in flows if (flow.start, flow.end) in by_bus]
    earlier = {each.station_id: (*each.without_buses, *each.ways) for each in before}
    return ways, chosen_ways(needing, JourneyFinder(stations, [*by_vehicle, *on_foot]), room, earlier)


def _after_last_train(ways: Ways) -> Ways:
    return {start: [way.replace(after_last_train=True) for way in own] for start, own in ways.items()}


def _flows(plan: Plan, basis: AdviceBasis) -> Iterator[RiderFlow]:
    """Those that have riders; and those along the closure or a bus line that the usual trains do not make."""
    problem = basis.problem
    closed_routes = {route_id for closure in plan.closures for route_id in closure.route_ids}
    affected = {s for closure in plan.closures for s in closure.stations}
    affected |= {s for line in problem.lines if line.standard for s in line.stops}
    wanted = {
        pair for stops in (affected, *(line.stops for line in plan.lines)) for pair in permutations(stops, 2)
    }
    wanted -= {
        (way.start, way.end)
        for way in problem.ways
        if way.kind == "train"
        and way.minutes <= basis.train_min[way.start][way.end] + _UNHARMED_MIN
        and closed_routes.issuperset(ride.route_id for ride in way.rides)
    }
    for start, end in permutations([stop.id for stop in problem.stations], 2):
        per_hour = problem.demand.get(start, {}).get(end, 0) * 60 / problem.horizon_min
        if per_hour or (start, end) in wanted:
            waiting_min = basis.trains_in_min + basis.train_min[start][end]
            yield RiderFlow(start, end, per_hour, waiting_min, problem.give_up_min[start][end])


def _in_words(
    plan: Plan, ways: Ways, without_buses: Ways, network: Network, settings: NetworkSettings
) -> Iterator[StationAdvice]:
    assert plan.made_at
    now = max(plan.made_at, plan.starts_at or plan.made_at)
    # The calls that are made in one go. Any later one is made only if trains are still not back.
    passing_on = timedelta(minutes=1 + settings.instructions.instruction_min * len(plan.instructions))
    lines = {line.id: line for line in plan.lines}
    called_by = max(now, plan.made_at + passing_on)
    called = (order for order in plan.assignments if ways and (called_at(plan, order) or now) <= called_by)
    times = Departures((PromisedTrip(lines[o.line_id], each) for o in called for each in o.departures), now)
    writers = {code: AdviceWriter(code, plan.closures, network) for code in settings.advice.languages}
    for station in dict.fromkeys(
        [*(s for closure in plan.closures for s in closure.stations), *sorted(ways)]
    ):
        own, otherwise = tuple(ways.get(station, ())), tuple(without_buses.get(station, ()))
        current = current_ways(own, otherwise, times, now)
        (_, text), *others = ((code, writer.text(station, current)) for code, writer in writers.items())
        yield StationAdvice(
            station_id=station,
            name=network.stations[station].name if station in network.stations else station,
            text=text,
            translations=dict(others),
            ways=own,
            without_buses=otherwise,
        )
