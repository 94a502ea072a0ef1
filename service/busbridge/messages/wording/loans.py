"""What the driver of a borrowed bus is told about leaving the route and going back to it."""

from datetime import tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.loans import Loan


def leaving_words(loan: Loan, zone: tzinfo) -> str:
    """Enough to find the bus without knowing its number."""
    trip = loan.trip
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
