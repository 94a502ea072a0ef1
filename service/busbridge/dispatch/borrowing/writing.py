"""This module writes the offers that were taken as a plan's loans and assumptions."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import UTC, datetime

from busbridge.dispatch.borrowing.freeing import SETTING_DOWN_S
from busbridge.dispatch.borrowing.offers import Lending, Offer
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.loans import CancelledTrip, Loan, RouteTrip
from busbridge.messages.words import counted, listed
from busbridge.railway.buses.runs import Run


@dataclass(frozen=True)
class Use:
    """This says where and for how long an order uses a borrowed bus."""

    stations: Collection[str]
    """Those of its line, from any of which it may be sent home."""
    until: datetime


def loans_of(lending: Lending, uses: Mapping[str, Use], returning: Sequence[Loan] = ()) -> list[Loan]:
    """By the ids of the buses taken. The losses are now those of just these, and of the buses `returning`."""
    need, ledger = lending.need, copy(lending.ledger)
    taken = [offer for offer in lending.offers if offer.bus_id in uses]
    settled = [trip for loan in (*need.others, *returning) for trip in loan.cancelled]
    settled += [trip for offer in taken for trip in offer.candidate.missed]
    ledger.gone = {*lending.unsure, *lending.runs_of(settled)}
    uses = {offer.bus_id: uses[offer.bus_id] for offer in taken}
    lines = {
        id_: [n for n, s in enumerate(need.stations) if s.id in use.stations] for id_, use in uses.items()
    }
    until = {id_: min(use.until, need.until) for id_, use in uses.items()}
    cuts = {o.bus_id: o.candidate.cuts(until[o.bus_id].timestamp(), lines[o.bus_id]) for o in taken}
    everything = [cut for own in cuts.values() for cut in own]
    lost_min = dict(zip(everything, ledger.rider_min(everything), strict=True))
    gaps_min = dict(zip(everything, ledger.gaps_min(everything), strict=True))
    loans = []
    for offer in taken:
        candidate, own = offer.candidate, cuts[offer.bus_id]
        cancelled = (
            CancelledTrip(
                **dict(_trip(lending, run, call, offer.free_at if call else None)),
                partly=call > 0,
                leave_by=offer.free_at if call else _moment(candidate.leave_by_s(run, lines[offer.bus_id])),
                headway_min=round(gaps_min[run, call][1], 1),
                gap_min=round(gaps_min[run, call][0], 1),
                rider_min=round(lost_min[run, call], 1),
            )
            for run, call in own
        )
        worked = candidate.ahead[sum(not call for _, call in own) :]
        terms = {
            "cancelled": (*candidate.missed, *cancelled),
            "until": until[offer.bus_id],
            "resumes": _trip(lending, worked[0], 0) if worked else None,
        }
        loans.append((candidate.loan or _begun(lending, offer)).replace(**terms))
    return loans


def assumptions_of(lending: Lending, loans: Sequence[Loan]) -> Iterator[Assumption]:
    """`loans` are those with orders."""
    names, settings = lending.lender.routes.names, lending.lender.settings.borrowing
    for day, other in list(lending.workings.stand_ins.items())[-1:]:
        text = f"The buses' timetable does not cover {day}: {other} stands in, so check each trip to cancel."
        yield Assumption(topic="timetable", text=text, estimate=True)
    if not lending.offers:
        yield Assumption(topic="fleet", text="No regular route can spare a bus that would come in time.")
    if lending.alongside:
        routes = listed(sorted(names[id_] for id_ in lending.alongside), most=8)
        yield Assumption(topic="fleet", text=f"No bus is taken from {routes}, running beside the closure.")
    if by_timetable := sum(loan.vehicle_id is None for loan in loans):
        text = f"The timetable alone places {counted(by_timetable, 'borrowed bus')}: confirm each by radio."
        yield Assumption(topic="fleet", text=text, estimate=True)
    if inferred := sum(loan.block_id is None for loan in loans):
        text = (
            f"The timetable has no blocks for {counted(inferred, 'borrowed bus')}: later trips are inferred."
        )
        yield Assumption(topic="fleet", text=text, estimate=True)
    losing = {trip.route_id for loan in loans for trip in loan.cancelled} & names.keys()
    if guessed := sorted(names[id_] for id_ in losing - lending.ledger.counted):
        rate = f"{settings.riders_per_bus_hour:g} boardings a bus-hour in the peak"
        yield Assumption(
            topic="demand", text=f"Riders of {listed(guessed)} are estimated, at {rate}.", estimate=True
        )


def _begun(lending: Lending, offer: Offer) -> Loan:
    way, stop, follower = offer.candidate.freeing, offer.candidate.stop, None
    if offer.follower:
        run, call, wait_s = offer.follower
        follower = _trip(lending, run, call, _moment(way.at_s - SETTING_DOWN_S + wait_s))
    return Loan(
        bus_id=offer.bus_id,
        vehicle_id=way.sighting.vehicle.id if way.sighting else None,
        block_id=None if way.block.inferred else way.block.id,
        trip=_trip(lending, way.run, way.call, _moment(way.at_s)),
        lat=stop.lat,
        lon=stop.lon,
        follower=follower,
        until=lending.need.until,
    )


def _trip(lending: Lending, run: Run, call: int, at: datetime | None = None) -> RouteTrip:
    buses, trip = lending.lender.buses, run.trip
    stop = buses.stop_of(trip, call)
    return RouteTrip(
        route_id=trip.route_id,
        route=lending.lender.routes.names[trip.route_id],
        trip_id=trip.id,
        service_date=run.day,
        start_time=run.start_time,
        reported_start_time=_reported_start(lending, run),
        towards=buses.stop_of(trip, -1).name,
        call=call,
        stop_id=stop.id,
        stop_name=stop.name,
        at=at or _moment(run.time_s(call)),
    )


def _reported_start(lending: Lending, run: Run) -> str | None:
    """Once a vehicle has given it, it holds in later revisions, though the bus has left its route."""
    if not run.trip.by_headway:
        return None
    for trip in (trip for loan in lending.need.own for trip in (loan.trip, *loan.cancelled)):
        if trip.reported_start_time and lending.runs_of([trip]) == [run]:
            return trip.reported_start_time
    return lending.seen.reported_start(lending.workings.block_of[run], run)


def _moment(posix_s: float) -> datetime:
    return datetime.fromtimestamp(int(posix_s), UTC)
