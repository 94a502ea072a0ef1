"""This module words a loan: how a bus leaves its regular route and goes back, and what the route loses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.loans import CancelledTrip, Loan
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.words import counted, minutes


def leaving_words(plan: Plan, order: Assignment, loan: Loan) -> str:
    """Where the bus leaves its route, in words that find it without its number. Empty if it is on a line."""
    trip, zone = loan.trip, plan.zone
    if order.continues or order.leave_from:
        return ""
    hour, minute, _ = trip.start_time.split(":")
    which = f"the {int(hour) % 24:02}:{minute} on route {trip.route}"
    if loan.follower:
        where = f"{trip.stop_name} at {clock(trip.at, zone)}"
        behind = f"the next bus, due {clock(loan.follower.at, zone)}"
        return f"Stop {which} to {trip.towards} at {where}, and set riders down for {behind}."
    return f"Finish {which} at {trip.stop_name}; free from {clock(trip.at, zone)}."


def return_words(loan: Loan, zone: tzinfo) -> str:
    """When it goes back to its route, or what the route needs if it cannot."""
    if loan.out_of_service:
        need = ""
        if trip := loan.uncovered:
            which = f"the {clock(trip.at, zone)} from {trip.stop_name}"
            need = f" Route {trip.route} needs another bus for {which} and the trips after it."
        return f"It is out of service and will not go back to its route.{need}"
    leave = f"Leave the shuttle {'at' if loan.returning else 'by'} {clock(loan.until, zone)}"
    if trip := loan.resumes:
        return f"{leave} for the {clock(trip.at, zone)} on route {trip.route} from {trip.stop_name}."
    return f"{leave} for the garage: it has no more trips."


def loan_notes(plan: Plan) -> Iterator[str]:
    """What each borrowed bus is to do, in the order in which the drivers must be reached."""
    codes = {line.id: line.code for line in plan.lines}
    orders = {order.bus_id: order for order in plan.assignments}
    for loan in sorted(plan.loans, key=lambda loan: (loan.returning, loan.trip.at)):
        order, work = orders.get(loan.bus_id), ""
        if order and order.continues:
            work = f"Stay on line {codes[order.line_id]}."
        elif order:
            joining = f"Join line {codes[order.line_id]} at {order.first_stop_name}."
            work = f"{leaving_words(plan, order, loan)} {joining}"
        yield f"{loan.bus_id}: " + f"{work} {return_words(loan, plan.zone)}".lstrip()


def route_losses(loans: Sequence[Loan]) -> Iterator[str]:
    """What each regular route loses by the loans. The route whose riders lose most comes first."""
    buses, trips = defaultdict[str, set[str]](set), defaultdict[str, list[CancelledTrip]](list)
    for loan in loans:
        for trip in loan.cancelled:
            buses[trip.route].add(loan.bus_id)
            trips[trip.route].append(trip)
    hours = {route: sum(trip.rider_min for trip in lost) / 60 for route, lost in trips.items()}
    for route in sorted(trips, key=lambda route: -hours[route]):
        worst = max(trips[route], key=lambda trip: trip.gap_min)
        yield (
            f"Route {route} is without {counted(len(buses[route]), 'bus')} and "
            f"{counted(len(trips[route]), 'trip')}: at worst {minutes(worst.gap_min)} min between buses, "
            f"instead of {minutes(worst.headway_min)}. "
            f"Its riders lose about {minutes(hours[route])} h in all."
        )


def on_loans(plan: Plan) -> str:
    """The sentences on borrowed buses that end a summary."""
    loans, words = [loan for loan in plan.loans if not loan.returning], ""
    if loans:
        routes = {loan.trip.route_id for loan in loans}
        words = f" Borrowed: {counted(len(loans), 'bus')} from {counted(len(routes), 'regular route')}"
        if trips := [trip for loan in loans for trip in loan.cancelled]:
            lost = counted(max(sum(trip.rider_min for trip in trips) / 60, 1), "hour")
            words += f". If all stay their time, that cancels {counted(len(trips), 'trip')}"
            words += f" and costs those riders about {lost}"
        words += "."
    return f"{words} {going_back([loan for loan in plan.loans if loan.returning])}".rstrip()


def going_back(released: Sequence[Loan]) -> str:
    """How many of these buses return to their routes. Empty if none does."""
    back = sum(not loan.out_of_service for loan in released)
    return f"Going back to regular service: {counted(back, 'bus')}." if back else ""
