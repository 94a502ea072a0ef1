"""Borrowed buses that a revision, or an ending, sends back to their routes."""

from collections.abc import Collection, Iterator
from datetime import datetime

from busbridge.messages.plan.loans import Loan, given_back
from busbridge.messages.plan.model import Plan


def on_their_way_back(previous: Plan, kept: Collection[str], at: datetime) -> Iterator[Loan]:
    """Each first ends the trip that it is on. It stays in the plan for as long as its route is without it."""
    departures = {order.bus_id: order.departures for order in previous.assignments}
    for loan in (loan for loan in previous.loans if loan.bus_id not in kept):
        turns = (departure.at for departure in departures.get(loan.bus_id, ()) if departure.at >= at)
        back = given_back(loan, at, next(turns, loan.until))
        if back and at < back.back_at:
            yield back
