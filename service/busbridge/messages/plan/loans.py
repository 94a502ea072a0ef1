"""This module defines loans: buses taken off regular routes, what each route loses, and when they go back."""

from datetime import date, datetime
from itertools import takewhile

from pydantic import AwareDatetime

from busbridge.messages.part import MessagePart


class RouteTrip(MessagePart):
    """This is a regular trip, at one of its stops."""

    route_id: str
    route: str
    """Its name."""
    trip_id: str
    service_date: date
    start_time: str
    """As GTFS writes it. It tells apart the copies of a trip that runs by frequency."""
    reported_start_time: str | None = None
    """For a trip that runs by headway (`exact_times` 0), the start time that its vehicle gave it."""
    towards: str
    call: int
    """How many of its stops come before `stop_id`."""
    stop_id: str
    stop_name: str
    at: AwareDatetime
    """When it is at that stop."""


class CancelledTrip(RouteTrip):
    """This is a regular trip that does not run from `stop_id` on, as its bus is lent."""

    partly: bool = False
    """It runs as far as that stop."""
    leave_by: AwareDatetime
    """The bus could still work it by leaving the shuttle before this."""
    headway_min: float
    """The longer of the timetable's gaps before and after it, at the stop where `gap_min` is longest."""
    gap_min: float
    """The longest gap that it leaves, with all other cancellations."""
    rider_min: float
    """The time that the route's riders lose by it."""


class Loan(MessagePart):
    """A loan is one bus that leaves its regular route for the shuttle, and goes back."""

    bus_id: str
    """The vehicle's label or id. Without a report, its block, or its route and a number."""
    vehicle_id: str | None = None
    """Null: it is placed by the timetable alone."""
    block_id: str | None = None
    """Null: the timetable has none, and its next trips are inferred."""
    trip: RouteTrip
    """The last that it works, with the stop at which and the time from which it is free."""
    lat: float
    lon: float
    follower: RouteTrip | None = None
    """The bus that takes its riders on. Null: it ends its trip."""
    cancelled: tuple[CancelledTrip, ...] = ()
    until: AwareDatetime
    """When it leaves the shuttle, unless a later revision says otherwise."""
    resumes: RouteTrip | None = None
    """The first trip that it works again. Null: it has no more that day."""
    returning: bool = False
    """It has been released, and has no order in the plan."""
    out_of_service: bool = False
    """It was taken out of service after leaving its route, and will not go back. `until` is then when the
    route runs out of cancelled trips."""
    uncovered: RouteTrip | None = None
    """For a bus that is out of service, the first trip that is not cancelled and needs another bus."""

    @property
    def back_at(self) -> datetime:
        return self.resumes.at if self.resumes else self.until

    @property
    def rider_min(self) -> float:
        return sum(trip.rider_min for trip in self.cancelled)

    def missed(self, leaves_at: datetime) -> tuple[CancelledTrip, ...]:
        """The trips that are lost even if it is sent back then."""
        if leaves_at < self.trip.at:
            return ()
        return tuple(takewhile(lambda trip: trip.partly or trip.leave_by < leaves_at, self.cancelled))


def given_back(loan: Loan, at: datetime, leaves_at: datetime) -> Loan | None:
    """The loan of a bus that is released at `at`, and can leave the shuttle at `leaves_at`.

    None if it has yet to leave its route, and so misses nothing.
    """
    if loan.returning or at < loan.trip.at:
        return loan if loan.returning else None
    missed = loan.missed(leaves_at)
    saved = loan.cancelled[len(missed) :]
    resumes = RouteTrip.model_validate(dict(saved[0])) if saved else loan.resumes
    change = {"cancelled": missed, "resumes": resumes, "until": leaves_at, "returning": True}
    return loan.replace(**change)


def broken_down(loan: Loan, at: datetime) -> Loan | None:
    """The loan of a bus that is taken out of service. None if it has yet to leave its route."""
    if loan.out_of_service or at < loan.trip.at:
        return loan if loan.out_of_service else None
    change = {"uncovered": loan.resumes, "resumes": None, "until": loan.back_at}
    return loan.replace(**change | {"returning": True, "out_of_service": True})


def mended(loan: Loan, at: datetime) -> Loan | None:
    """The loan of a bus that is put back in service, and sets off for its route at once."""
    lent = {"resumes": loan.uncovered, "uncovered": None, "returning": False, "out_of_service": False}
    return given_back(loan.replace(**lent), at, at) if loan.out_of_service else loan
