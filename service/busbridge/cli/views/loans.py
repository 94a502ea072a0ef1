"""Borrowed buses in the terminal."""

from collections.abc import Iterator

from busbridge.exports.loans import route_losses
from busbridge.messages.plan.model import Plan
from busbridge.messages.wording.loans import leaving_words, return_words


def loan_notes(plan: Plan) -> Iterator[str]:
    """In the order in which the drivers must be reached."""
    zone, codes = plan.zone, {line.id: line.code for line in plan.lines}
    orders = {order.bus_id: order for order in plan.assignments}
    for loan in sorted(plan.loans, key=lambda loan: (loan.returning, loan.trip.at)):
        order, first = orders.get(loan.bus_id), ""
        if order and order.continues:
            first = f"Stay on line {codes[order.line_id]}. "
        elif order:
            leaving = "" if order.leave_from else f"{leaving_words(loan, zone)} "
            first = f"{leaving}Join line {codes[order.line_id]} at {order.first_stop_name}. "
        yield f"{loan.bus_id}: {first}{return_words(loan, zone)}"


def route_notes(plan: Plan) -> Iterator[str]:
    return (loss.text for loss in route_losses(plan.loans))
