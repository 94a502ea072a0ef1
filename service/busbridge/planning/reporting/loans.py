"""This module adds to a plan the buses that it borrows, and those that it gives back."""

import re
from datetime import datetime, timedelta

from busbridge.dispatch.borrowing.offers import Lending
from busbridge.dispatch.borrowing.writing import Use, assumptions_of, loans_of
from busbridge.messages.plan.model import Assignment, Plan, calls_of
from busbridge.planning.problems.snapshot import NetworkSnapshot

_TIME_TO_RENEW = timedelta(minutes=5)


def with_loans(snapshot: NetworkSnapshot, plan: Plan, lending: Lending | None) -> Plan:
    """The plan with its loans. A borrowed bus's order ends when its loan does."""
    offered, where = {offer.bus_id for offer in lending.offers} if lending else set(), snapshot.where
    taken = [order.bus_id for order in plan.assignments if order.bus_id in offered]
    returning = where.account.going_back(str(plan.incident_id), taken, where.at, where.observed)
    if not lending:
        return plan.replace(loans=returning)
    assert plan.replan_at
    lines, orders, uses = {line.id: line for line in plan.lines}, [], {}
    for order in plan.assignments:
        if order.bus_id in offered:
            order = _while_lent(order, lending.need.ready_by, lending.need.at)
            until = calls_of(lines[order.line_id], order.departures[-1])[-1][1]
            if not (order.repeats and order.repeats.then_home):
                until = max(until, plan.replan_at + _TIME_TO_RENEW)
            uses[order.bus_id] = Use(lines[order.line_id].stops, _up_to_the_minute(until))
        orders.append(order)
    loans, more = loans_of(lending, uses, returning), plan.more_buses
    if loans and more and not more.cost_saved:
        more = more.replace(text="Each further bus in the fleet could stand in for a borrowed one.")
    return plan.replace(
        assignments=tuple(orders),
        loans=(*loans, *returning),
        more_buses=more,
        assumptions=(*plan.assumptions, *assumptions_of(lending, loans)),
    )


def _while_lent(order: Assignment, last: datetime, called_at: datetime) -> Assignment:
    departures = tuple(each for each in order.departures if each.at <= last)
    repeats, pattern = order.repeats, order.pattern
    if repeats and departures != order.departures:
        repeats = repeats.replace(then_home=False)
        pattern = re.sub(r" Back to the depot after [^.]*\.$", "", pattern)
    return order.replace(
        departures=departures,
        repeats=repeats,
        pattern=re.sub(r"(?<=ack to )the depot(?=( after [^.]*)?\.$)", "its route", pattern),
        call_at=order.call_at and max(order.call_at, called_at),
    )


def _up_to_the_minute(moment: datetime) -> datetime:
    return (moment + timedelta(minutes=1, microseconds=-1)).replace(second=0, microsecond=0)
