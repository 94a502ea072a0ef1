"""This module holds the regular buses of one network, read once."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.borrowing.ridership import Ridership
from busbridge.dispatch.borrowing.routes import RegularRoutes
from busbridge.dispatch.fleet.whereabouts import DriveTimes
from busbridge.messages.plan.loans import Loan
from busbridge.railway.buses.day import BusDays
from busbridge.railway.buses.load import load_buses
from busbridge.railway.network.model import Station
from busbridge.settings.root import NetworkSettings


@dataclass(frozen=True)
class Need:
    """A need is what one incident asks of the regular routes."""

    at: datetime
    """When the orders are given."""
    ready_by: datetime
    """A bus that cannot be there by then is of no use."""
    until: datetime
    """The latest that a bus leaves the shuttle, unless a later revision keeps it."""
    endings: Mapping[datetime, float]
    """When trains may be back, each with its chance."""
    stations: Sequence[Station]
    """Those at which its lines may call."""
    closed: Sequence[Station]
    """Those between which the trains are missing."""
    own: Sequence[Loan] = ()
    others: Sequence[Loan] = ()
    """Of other incidents, ended ones included."""
    vehicles: Sequence[VehiclePosition] = ()
    in_use: Collection[str] = ()
    """The ids of buses that cannot be taken, such as the fleet's."""
    carrying: Collection[str] = ()
    """The routes on whose room the incident's forecast counts. They lend it no bus."""
    takes_more: bool = True
    """False: only its own loans are offered again."""


class Lender:
    """A lender is a network's regular buses: their timetable, their routes and their riders."""

    def __init__(self, settings: NetworkSettings, drive_min: DriveTimes) -> None:
        self.settings, self.drive_min = settings, drive_min
        borrowing = settings.borrowing
        self.buses = load_buses(borrowing.gtfs or settings.required_gtfs(), settings.timetable)
        self.days = BusDays(self.buses)
        self.routes = RegularRoutes(self.buses.listing, borrowing)
        self.ridership = Ridership(self.routes, borrowing, settings.demand)
        self.input_files = tuple(filter(None, (borrowing.gtfs, borrowing.ridership)))
        self.warnings = (*self.buses.listing.notes, *self.ridership.notes)
