"""This module is the one place where the plan for a solved problem is made."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from busbridge.dispatch.forecasting import forecast_of, telling_of
from busbridge.dispatch.stage import Dispatched
from busbridge.messages.clock import zone_named
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.forecast import Forecast, Outlook
from busbridge.messages.plan.model import Assignment, Plan, PlanLine
from busbridge.messages.wording.forecast import in_words
from busbridge.messages.wording.summary import summary
from busbridge.planning.ordering.steady_state import SteadyState
from busbridge.planning.reporting import figures
from busbridge.planning.reporting.assumptions import on_orders
from busbridge.planning.reporting.instructions import with_instructions
from busbridge.planning.reporting.limits import binding
from busbridge.planning.reporting.more_buses import more_orders
from busbridge.planning.reporting.no_buses import NO_TIME_FOR_ORDERS, may_be_too_few, why_no_orders
from busbridge.solver.problem.figures import Matrix


def build_plan(
    steady: SteadyState,
    lines: Sequence[PlanLine],
    assignments: Sequence[Assignment],
    *,
    more_would_help: bool,
    assumptions: Sequence[Assumption] = (),
    title: str | None = None,
    **fields: Any,
) -> Plan:
    """The plan with all its figures and orders. What is said of them, such as the summary, is added later.

    `fields` are any others of the plan, such as those that name its incident.
    """
    best, stations = steady.result.best, figures.plan_stations(steady)
    return Plan(
        title=steady.problem.name if title is None else title,
        summary="",
        horizon_min=steady.problem.horizon_min,
        buses=steady.buses,
        buses_available=steady.problem.packets * steady.packet_size,
        packet_size=steady.packet_size,
        lines=tuple(lines),
        stations=tuple(stations),
        riders=figures.plan_riders(best),
        assignments=tuple(assignments),
        cost=figures.plan_cost(best),
        all_stops=figures.baseline(steady) if steady.compared else None,
        binding=tuple(binding(steady, more_would_help, lines, stations)),
        solve=figures.solve_report(steady),
        assumptions=(*assumptions, *(Assumption(topic="solver", text=note) for note in steady.result.notes)),
        **fields,
    )


def plan_with_forecast(
    steady: SteadyState,
    dispatched: Dispatched,
    lines: Sequence[PlanLine],
    assignments: Sequence[Assignment],
    *,
    timezone: str | None,
    provisional: bool = False,
    outlook: Outlook | None = None,
    buses_allowed: int | None = None,
    kerb_walk_min: Matrix | None = None,
    **fields: Any,
) -> Plan:
    """The plan for an outage, which says what its orders will bring and what more buses would.

    `buses_allowed` is a dispatcher's limit.
    """
    record, riders = dispatched.record, figures.plan_riders(steady.result.best)
    forecast = forecast_of(record, dispatched.idle, dispatched.shuttle, steady.packet_size, kerb_walk_min)
    telling = None if provisional or dispatched.starved else telling_of(record, kerb_walk_min)
    forecast = in_words(forecast.replace(outlook=outlook, telling=telling), zone_named(timezone))
    calling, reason = Counter(stop for line in lines for stop in line.stops * line.buses), None
    if not lines:
        reason = why_no_orders(riders, dispatched, forecast, buses_allowed, provisional=provisional)
    plan = build_plan(
        steady,
        [_with_build_up(line, assignments, forecast, calling) for line in lines],
        assignments,
        more_would_help=bool(dispatched.more)
        or (not provisional and may_be_too_few(riders, dispatched, forecast)),
        provisional=provisional,
        timezone=timezone,
        starts_at=forecast.starts_at,
        forecast=forecast,
        no_bus_reason=reason,
        left_to_a_person=reason is NO_TIME_FOR_ORDERS,
        **fields,
    )
    return plan.replace(
        more_buses=None if provisional else more_orders(dispatched, plan, forecast),
        assumptions=(*plan.assumptions, *on_orders(dispatched, plan)),
    )


def ready_to_say(
    plan: Plan,
    now: datetime,
    instruction_min: float,
    *,
    planned: bool = False,
    after_last_train: bool = False,
) -> Plan:
    """The plan with its instructions, and with the summary that leads with them."""
    plan = with_instructions(plan, now, instruction_min)
    return plan.replace(summary=summary(plan, plan.zone, planned=planned, after_last_train=after_last_train))


def _with_build_up(
    line: PlanLine, assignments: Sequence[Assignment], forecast: Forecast, calling: Counter[str]
) -> PlanLine:
    """The line with its time of full service, and its part by buses of the crowds that gather until then."""
    joins = [o.departures[0].at for o in assignments if o.line_id == line.id and not o.continues]
    full_at, step = max(joins, default=forecast.starts_at), timedelta(minutes=forecast.step_min)
    steps = min(-((forecast.starts_at - full_at) // step), len(forecast.crowd))
    stations = [station for station in forecast.stations if station.id in line.stops]
    crowds = (sum(s.crowd[n] * line.buses / calling[s.id] for s in stations) for n in range(steps))
    return line.replace(full_service_at=full_at, backlog=round(max(crowds, default=0)))
