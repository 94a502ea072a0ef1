"""A solved problem into a plan. Places and buses are added by whoever knows them."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, timedelta, tzinfo
from itertools import combinations
from zoneinfo import ZoneInfo

from busbridge.dispatch.forecasting import forecast_of, telling_of
from busbridge.dispatch.stage import Dispatched
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.codes import with_codes
from busbridge.messages.plan.forecast import Forecast, Outlook
from busbridge.messages.plan.model import Assignment, Plan, PlanLine
from busbridge.messages.wording.forecast import in_words
from busbridge.messages.words import counted, listed
from busbridge.planning.design.job import Attempt
from busbridge.planning.reporting import advice, figures
from busbridge.planning.reporting.limits import binding
from busbridge.planning.reporting.no_buses import may_be_too_few, why_no_buses, why_no_orders
from busbridge.solver.problem.outage import CALLS_BY_MIN, FEWEST_CALLS

_ODD_ZONES = (
    *("Asia/Kolkata", "Asia/Tehran", "Asia/Kabul", "Asia/Kathmandu", "Asia/Yangon"),
    *("Australia/Darwin", "Australia/Adelaide", "America/St_Johns"),
)
"""Those of cities whose clocks are not whole hours from UTC."""


def report(attempt: Attempt, more: Attempt, seconds: float) -> Plan:
    """For a problem with no outage. `more` is the same problem with more buses."""
    plan = _steady(attempt, more.cost < attempt.cost, seconds, (), (), {})
    notes = [*plan.assumptions]
    if any(len(set(a.stops) & set(b.stops)) > 1 for a, b in combinations(plan.lines, 2)):
        text = "Riders are queued by line. If all take the first bus, stations further on may get no room."
        notes.insert(0, Assumption(topic="kerbs", text=text))
    reason = None if plan.lines else why_no_buses(plan.riders, more_would_help=bool(more.buses))
    plan = plan.model_copy(update={"no_bus_reason": reason, "assumptions": tuple(notes)})
    return plan.model_copy(
        update={"summary": advice.summary(plan), "more_buses": advice.more_buses(attempt, more, plan)}
    )


def report_orders(
    attempt: Attempt,
    dispatched: Dispatched,
    zone: tzinfo,
    seconds: float,
    *,
    provisional: bool = False,
    lines_before: Sequence[PlanLine] = (),
    codes_taken: Collection[str] = (),
    time_left: Outlook | None = None,
    buses_allowed: int | None = None,
) -> Plan:
    """With a forecast, and the steady state of what is ordered. It has no summary yet."""
    forecast = forecast_of(dispatched.record, dispatched.idle, dispatched.shuttle, attempt.packet_size)
    telling = None if provisional or dispatched.starved else telling_of(dispatched.record)
    forecast = forecast.model_copy(update={"outlook": time_left, "telling": telling})
    riders = figures.plan_riders(attempt.result.best)
    short = bool(dispatched.more) or (not provisional and may_be_too_few(riders, dispatched, forecast))
    plan, reason = (
        _steady(attempt, short, seconds, lines_before, codes_taken, dispatched.record.headways_min),
        None,
    )
    if not plan.lines:
        reason = why_no_orders(riders, dispatched, forecast, buses_allowed, provisional=provisional)
    return plan.model_copy(
        update={
            "provisional": provisional,
            "forecast": in_words(forecast, zone),
            "starts_at": forecast.starts_at,
            "timezone": _name_of(zone, forecast.starts_at),
            "no_bus_reason": reason,
            "more_buses": None if provisional else advice.more_orders(dispatched, plan, forecast),
            "assumptions": (*plan.assumptions, *_on_orders(dispatched, plan, provisional=provisional)),
        }
    )


def _name_of(zone: tzinfo, at: datetime) -> str | None:
    """An outage file gives only an offset. The zones named for whole hours have the opposite sign."""
    offset = at.astimezone(zone).utcoffset() or timedelta()
    hours, rest = divmod(offset, timedelta(hours=1))
    if rest:
        return next(
            (name for name in _ODD_ZONES if at.astimezone(ZoneInfo(name)).utcoffset() == offset), None
        )
    return f"Etc/GMT{-hours:+d}" if hours and -12 <= hours <= 14 else None


def with_assignments(plan: Plan, assignments: Sequence[Assignment]) -> Plan:
    """And with each line's build-up."""
    assert plan.forecast
    calling = Counter(stop for line in plan.lines for stop in line.stops * line.buses)
    lines = tuple(_built_up(line, assignments, plan.forecast, calling) for line in plan.lines)
    return plan.model_copy(update={"assignments": tuple(assignments), "lines": lines})


def _built_up(
    line: PlanLine, assignments: Sequence[Assignment], forecast: Forecast, calling: Counter[str]
) -> PlanLine:
    """A station's crowd is shared among its lines by their buses."""
    joins = [
        order.departures[0].at for order in assignments if order.line_id == line.id and not order.continues
    ]
    full_at = max(joins, default=forecast.starts_at)
    steps = min(
        -((forecast.starts_at - full_at) // timedelta(minutes=forecast.step_min)), len(forecast.crowd)
    )
    stations = [station for station in forecast.stations if station.id in line.stops]
    crowds = (sum(s.crowd[step] * line.buses / calling[s.id] for s in stations) for step in range(steps))
    return line.model_copy(update={"full_service_at": full_at, "backlog": round(max(crowds, default=0))})


def _steady(
    attempt: Attempt,
    more_helps: bool,
    seconds: float,
    lines_before: Sequence[PlanLine],
    codes_taken: Collection[str],
    headways_min: Mapping[str, float],
) -> Plan:
    lines, stations = (
        with_codes(figures.plan_lines(attempt, headways_min), lines_before, codes_taken),
        figures.plan_stations(attempt),
    )
    return Plan(
        title=attempt.problem.name,
        summary="",
        horizon_min=attempt.problem.horizon_min,
        buses=attempt.buses,
        buses_available=attempt.problem.packets * attempt.packet_size,
        packet_size=attempt.packet_size,
        lines=tuple(lines),
        stations=tuple(stations),
        riders=figures.plan_riders(attempt.result.best),
        cost=figures.plan_cost(attempt.result.best),
        all_stops=figures.baseline(attempt) if attempt.compared else None,
        binding=tuple(binding(attempt, more_helps, lines, stations)),
        solve=figures.solve_report(attempt, seconds),
        assumptions=tuple(Assumption(topic="solver", text=note) for note in attempt.result.notes),
    )


def _on_orders(dispatched: Dispatched, plan: Plan, *, provisional: bool) -> Iterator[Assumption]:
    problem, outage = dispatched.record.problem, dispatched.record.problem.outage
    if dispatched.starved and not provisional:
        outcome = "this is a plain all-stops shuttle" if dispatched.fell_back else "a better plan may exist"
        yield Assumption(topic="solver", text=f"The search had too little time, so {outcome}.")
    if plan.lines and outage.told_share < 1:
        text = f"{outage.told_share:.0%} of riders learn of the plan; the rest expect an all-stops shuttle."
        yield Assumption(topic="demand", text=text, estimate=True)
    calls = dispatched.record.scenarios[0].calls[: problem.calls_by_min].sum(axis=0)
    few = [problem.problem.stations[n] for n in problem.lines.needy if calls[n] < FEWEST_CALLS]
    if few and plan.lines and outage.last_min >= CALLS_BY_MIN:
        names = listed([stop.name or stop.id for stop in few])
        text = (
            f"Few buses or none call at {names}: under {counted(FEWEST_CALLS, 'call')} in {CALLS_BY_MIN} min."
        )
        yield Assumption(topic="fleet", text=text)
