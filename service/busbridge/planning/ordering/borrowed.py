"""Buses from regular routes, as more units for an incident's search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from busbridge.dispatch.borrowing.lender import Need
from busbridge.dispatch.borrowing.offers import Lending
from busbridge.dispatch.borrowing.writing import Use, loans_of
from busbridge.dispatch.fleet.model import Bus, Depot
from busbridge.dispatch.fleet.units import Order
from busbridge.dispatch.fleet.whereabouts import Spot
from busbridge.messages.plan.loans import Loan
from busbridge.planning.design.job import Job
from busbridge.planning.design.scene import Scene
from busbridge.planning.ordering.rosters import Roster, roster_of
from busbridge.railway.network.geometry import Point
from busbridge.solver.problem.timing import cycle_min, stand_min

LAST_DEPARTURE = timedelta(minutes=65)
"""A borrowed bus has orders until just after the next revision is due, which renews the loan or ends it."""
_NO_DEPOT = "Regular routes"
_LOPSIDED = 0.6
"""The most of a cycle that one direction is taken to need."""


@dataclass(frozen=True)
class Borrowed:
    lending: Lending
    roster: Roster

    @property
    def buses(self) -> int:
        return sum(map(len, self.roster.packets))

    def at_most(self, job: Job, orders: Mapping[str, Order]) -> list[Loan]:
        """What these orders may take from the routes, for the incidents that are planned next."""
        until = self.lending.need.until
        return loans_of(self.lending, {id_: Use(job.stops_of[o.line_id], until) for id_, o in orders.items()})


def borrowed_for(scene: Scene, job: Job, decided: Iterable[Loan], *, rough: bool) -> Borrowed | None:
    """`decided` are this round's loans to others. A provisional plan takes no bus that it has not got."""
    if not scene.lender or (rough and not (job.published and job.published.borrowed)):
        return None
    lending = Lending(scene.lender, _need(scene, job, decided, rough))
    capacity, buses = float(scene.settings.fleet.capacity), []
    for offer in lending.offers:
        place = Point(offer.candidate.stop.lat, offer.candidate.stop.lon)
        buses.append(Bus(offer.bus_id, capacity, Depot(_NO_DEPOT, place)))
        # As on the road, it is paid for from now however late it is wanted: its route is without it.
        scene.where.put(offer.bus_id, Spot(place, max(offer.free_at, scene.at), on_road=True))
    roster = roster_of(job, buses, len(buses), scene.where, scene.road_factor(job.id))
    offers, units = {offer.bus_id: offer for offer in lending.offers}, []
    start_by_min = LAST_DEPARTURE / timedelta(minutes=1) - max(map(stand_min, job.base.stations)) - 0.1
    early_min = (job.starts_at - lending.need.at) / timedelta(minutes=1)
    for packet, unit in zip(roster.packets, roster.units, strict=True):
        harm_per_min = sum(offers[bus.id].harm_per_min for bus in packet)
        home_min = early_min + max(offers[bus.id].home_min for bus in packet)
        on_route = not unit.told and all(scene.where.spot(bus).station is None for bus in packet)
        units.append(
            replace(
                unit,
                harm_per_min=harm_per_min,
                home_min=home_min,
                on_route=on_route,
                start_by_min=start_by_min,
            )
        )
    return Borrowed(lending, replace(roster, units=units))


def _need(scene: Scene, job: Job, decided: Iterable[Loan], rough: bool) -> Need:
    at = max(scene.at, job.starts_at - scene.settings.fleet.lead_time)
    ready_by = job.starts_at + LAST_DEPARTURE
    longest_min = _LOPSIDED * max((cycle_min(job.base, line) for line in job.base.lines), default=0)
    loans = job.published.loans if job.published else ()
    renewable = [loan for loan in loans if _may_stay(scene, loan) and not scene.at < loan.trip.at < at]
    account, kept = scene.where.account, {loan.bus_id for loan in renewable}
    own = [*renewable, *account.going_back(job.id, kept, scene.at, scene.observed)]
    released = (
        each for each in account.entries.values() if each.stood_down_at and each.incident_id != job.id
    )
    ended = (each.loan for each in released if each.loan and at < each.loan.back_at)
    published = (loan for plan in scene.plans_beside([job]).values() for loan in plan.loans)
    others = {loan.bus_id: loan for loan in (*ended, *published, *decided)}
    stations = scene.network.stations
    closed = {station for closure in job.situation.closures for station in closure.stations}
    return Need(
        at=at,
        ready_by=ready_by,
        until=ready_by + timedelta(minutes=longest_min),
        endings={
            job.starts_at + timedelta(minutes=e.after_min): e.probability for e in job.course.left.endings
        },
        stations=[stations[stop.id] for stop in job.base.stations],
        closed=[stations[station] for station in sorted(closed)],
        own=own,
        others=[loan for id_, loan in others.items() if all(id_ != each.bus_id for each in own)],
        vehicles=scene.observed.vehicles,
        in_use={*scene.available.known, *scene.available.barred, *scene.where.duties},
        carrying={room.route_id for room in job.base.rooms if room.kind == "regular_bus"},
        takes_more=not rough,
    )


def _may_stay(scene: Scene, loan: Loan) -> bool:
    """Not if it is back on its route: its time ran out, or the closure ended and has come back since."""
    if loan.returning or loan.until < scene.at or loan.bus_id in scene.available.barred:
        return False
    entry = scene.where.account.in_force(loan.bus_id)
    return not (entry and entry.stood_down_at) or bool(entry.loan and scene.at < entry.loan.back_at)
