"""What a plan says of the buses that it borrows, and of those that it gives back."""

import re
from datetime import datetime, timedelta

from busbridge.dispatch.borrowing.writing import Use, assumptions_of, loans_of
from busbridge.messages.plan.model import Assignment, Plan, calls_of
from busbridge.messages.words import counted
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.borrowed import LAST_DEPARTURE
from busbridge.planning.ordering.outcomes import Outcome

_TIME_TO_RENEW = timedelta(minutes=5)


def with_loans(scene: Scene, outcome: Outcome, plan: Plan) -> Plan:
    job, lending = outcome.job, outcome.borrowed and outcome.borrowed.lending
    offered = {offer.bus_id for offer in lending.offers} if lending else set()
    taken = [order.bus_id for order in plan.assignments if order.bus_id in offered]
    returning = scene.where.account.going_back(job.id, taken, scene.at, scene.observed)
    if not lending:
        return plan.model_copy(update={"loans": tuple(returning)})
    assert plan.replan_at
    lines, orders, uses = {line.id: line for line in plan.lines}, [], {}
    for order in plan.assignments:
        if order.bus_id in offered:
            order = _while_lent(order, job.starts_at + LAST_DEPARTURE, lending.need.at)
            until = calls_of(lines[order.line_id], order.departures[-1])[-1][1]
            if not (order.repeats and order.repeats.then_home):
                until = max(until, plan.replan_at + _TIME_TO_RENEW)
            uses[order.bus_id] = Use(lines[order.line_id].stops, _up_to_the_minute(until))
        orders.append(order)
    loans, more = loans_of(lending, uses, returning), plan.more_buses
    if loans and more and not more.cost_saved:
        more = more.model_copy(
            update={"text": "Each further bus in the fleet could stand in for a borrowed one."}
        )
    return plan.model_copy(
        update={
            "assignments": tuple(orders),
            "loans": (*loans, *returning),
            "more_buses": more,
            "assumptions": (*plan.assumptions, *assumptions_of(lending, loans)),
        }
    )


def on_loans(plan: Plan) -> str:
    """For the end of the summary."""
    loans, words = [loan for loan in plan.loans if not loan.returning], ""
    if loans:
        routes = {loan.trip.route_id for loan in loans}
        words = f" Borrowed: {counted(len(loans), 'bus')} from {counted(len(routes), 'regular route')}"
        if trips := [trip for loan in loans for trip in loan.cancelled]:
            lost = counted(max(sum(trip.rider_min for trip in trips) / 60, 1), "hour")
            words += f". If all stay their time, that cancels {counted(len(trips), 'trip')}"
            words += f" and costs those riders about {lost}"
        words += "."
    if back := sum(loan.returning and not loan.out_of_service for loan in plan.loans):
        words += f" Going back to regular service: {counted(back, 'bus')}."
    return words


def _while_lent(order: Assignment, last: datetime, called_at: datetime) -> Assignment:
    departures = tuple(each for each in order.departures if each.at <= last)
    repeats, pattern = order.repeats, order.pattern
    if repeats and departures != order.departures:
        repeats = repeats.model_copy(update={"then_home": False})
        pattern = re.sub(r" Back to the depot after [^.]*\.$", "", pattern)
    return order.model_copy(
        update={
            "departures": departures,
            "repeats": repeats,
            "pattern": re.sub(r"(?<=ack to )the depot(?=( after [^.]*)?\.$)", "its route", pattern),
            "call_at": order.call_at and max(order.call_at, called_at),
        }
    )


def _up_to_the_minute(moment: datetime) -> datetime:
    return (moment + timedelta(minutes=1, microseconds=-1)).replace(second=0, microsecond=0)
