"""This module offers buses from regular routes to an incident's search, as more units."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from busbridge.dispatch.borrowing.lender import Need
from busbridge.dispatch.borrowing.offers import Lending
from busbridge.dispatch.fleet.model import Bus, FleetDepot
from busbridge.dispatch.fleet.whereabouts import Spot
from busbridge.messages.plan.loans import Loan
from busbridge.planning.ordering.rosters import Roster, roster_of
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.railway.network.geometry import Point
from busbridge.solver.problem.timing import cycle_min, stand_min

LAST_DEPARTURE = timedelta(minutes=65)
"""A borrowed bus has orders until just after the next revision is due, which renews the loan or ends it."""
_NO_DEPOT = "Regular routes"
_LOPSIDED = 0.6
"""The most of a cycle that one direction is taken to need."""


def lending_for(
    snapshot: NetworkSnapshot, incident: IncidentProblem, lent: Iterable[Loan], *, provisional: bool
) -> Lending | None:
    """What the routes can spare beside this round's loans to others. A provisional plan takes no new bus."""
    if not snapshot.lender or (provisional and not (incident.published and incident.published.borrowed)):
        return None
    return Lending(snapshot.lender, _need(snapshot, incident, lent, provisional))


def borrowed_roster(snapshot: NetworkSnapshot, share: IncidentShare, lending: Lending) -> Roster:
    """The buses on offer, each with what its route loses by the minute."""
    incident, capacity, buses = share.incident, float(snapshot.settings.fleet.capacity), []
    for offer in lending.offers:
        place = Point(offer.candidate.stop.lat, offer.candidate.stop.lon)
        buses.append(Bus(offer.bus_id, capacity, FleetDepot(_NO_DEPOT, place)))
        # As on the road, it is paid for from now however late it is wanted: its route is without it.
        snapshot.where.put(offer.bus_id, Spot(place, max(offer.free_at, snapshot.at), on_road=True))
    roster = roster_of(share, buses, len(buses), snapshot.where)
    offers, units = {offer.bus_id: offer for offer in lending.offers}, []
    start_by_min = (
        LAST_DEPARTURE / timedelta(minutes=1) - max(map(stand_min, incident.problem.stations)) - 0.1
    )
    early_min = (incident.starts_at - lending.need.at) / timedelta(minutes=1)
    for packet, unit in zip(roster.packets, roster.units, strict=True):
        harm_per_min = sum(offers[bus.id].harm_per_min for bus in packet)
        home_min = early_min + max(offers[bus.id].home_min for bus in packet)
        on_route = not unit.told and all(snapshot.where.spot(bus).station is None for bus in packet)
        units.append(
            replace(
                unit,
                harm_per_min=harm_per_min,
                home_min=home_min,
                on_route=on_route,
                start_by_min=start_by_min,
            )
        )
    return replace(roster, units=units)


def _need(
    snapshot: NetworkSnapshot, incident: IncidentProblem, lent: Iterable[Loan], provisional: bool
) -> Need:
    at = max(snapshot.at, incident.starts_at - snapshot.settings.fleet.lead_time)
    ready_by = incident.starts_at + LAST_DEPARTURE
    longest_min = _LOPSIDED * max(
        (cycle_min(incident.problem, line) for line in incident.problem.lines), default=0
    )
    loans = incident.published.loans if incident.published else ()
    renewable = [loan for loan in loans if _may_stay(snapshot, loan) and not snapshot.at < loan.trip.at < at]
    account, kept = snapshot.where.account, {loan.bus_id for loan in renewable}
    own = [*renewable, *account.going_back(incident.id, kept, snapshot.at, snapshot.where.observed)]
    released = (
        each for each in account.entries.values() if each.stood_down_at and each.incident_id != incident.id
    )
    ended = (each.loan for each in released if each.loan and at < each.loan.back_at)
    published = (loan for plan in snapshot.plans_beside([incident]).values() for loan in plan.loans)
    others = {loan.bus_id: loan for loan in (*ended, *published, *lent)}
    stations = snapshot.network.stations
    closed = {station for closure in incident.situation.closures for station in closure.stations}
    return Need(
        at=at,
        ready_by=ready_by,
        until=ready_by + timedelta(minutes=longest_min),
        endings={
            incident.starts_at + timedelta(minutes=e.after_min): e.probability
            for e in incident.timeline.left.endings
        },
        stations=[stations[stop.id] for stop in incident.problem.stations],
        closed=[stations[station] for station in sorted(closed)],
        own=own,
        others=[loan for id_, loan in others.items() if all(id_ != each.bus_id for each in own)],
        vehicles=snapshot.where.observed.vehicles,
        in_use={*snapshot.available.known, *snapshot.available.barred, *snapshot.where.duties},
        carrying={room.route_id for room in incident.problem.rooms if room.kind == "regular_bus"},
        takes_more=not provisional,
    )


def _may_stay(snapshot: NetworkSnapshot, loan: Loan) -> bool:
    """Not if it is back on its route: its time ran out, or the closure ended and has come back since."""
    if loan.returning or loan.until < snapshot.at or loan.bus_id in snapshot.available.barred:
        return False
    entry = snapshot.where.account.in_force(loan.bus_id)
    return not (entry and entry.stood_down_at) or bool(entry.loan and snapshot.at < entry.loan.back_at)
