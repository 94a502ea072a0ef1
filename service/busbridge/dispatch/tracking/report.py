"""This module words each bus's state, for a dispatcher."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Literal

from pydantic import AwareDatetime

from busbridge.dispatch.tracking.bus import Sighting, Stage
from busbridge.dispatch.tracking.course import on_own_route
from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.vehicles import KEPT
from busbridge.messages.part import MessagePart
from busbridge.messages.plan.model import Assignment, Plan

State = Literal["not_left", "on_its_way", "on_its_line", "late", "silent", "finished", "no_orders"]

LATE_MIN = 5
_STANDING_MIN = 5
_MINUTE = timedelta(minutes=1)
_ON_A_ROUTE = "Reported on a regular route, so it can take no order."


class BusReport(MessagePart):
    """This says where one bus is, and how that compares with its order."""

    bus_id: str
    incident_id: str | None = None
    line_id: str | None = None
    state: State
    """`silent`: no position is fresh and credible, and the bus is taken to do as it was told."""
    by_orders: Stage | None = None
    """How far its orders say that it should be."""
    text: str
    lat: float | None = None
    lon: float | None = None
    """The last position heard, however old or unlikely."""
    seen_at: AwareDatetime | None = None
    vehicle_id: str | None = None
    assigned_vehicle: str | None = None
    """The id or label of the vehicle that a dispatcher says took the order."""
    late_min: float | None = None
    stop: str | None = None
    """The station that it is at, or makes for."""
    never_left: bool = False


def bus_reports(plans: Sequence[Plan], picture: Picture, now: datetime) -> list[BusReport]:
    """Every bus of these active plans, then those of the fleet that have been heard and have no order."""
    reports = [report for plan in plans for report in _ordered(plan, picture, now)]
    ordered = {report.bus_id for report in reports}
    for bus_id in dict.fromkeys([*picture.never_left, *picture.heard]):
        if bus_id not in ordered:
            failed = picture.never_left.get(bus_id)
            text = "Never left, and is out of the plan until it moves." if failed else "Has no order."
            text = _ON_A_ROUTE if bus_id in picture.on_routes else text
            state: State = "not_left" if failed else "no_orders"
            report = BusReport(
                bus_id=bus_id, incident_id=failed, state=state, text=text, never_left=bool(failed)
            )
            reports.append(_placed(report, picture))
    return reports


def _ordered(plan: Plan, picture: Picture, now: datetime) -> Iterator[BusReport]:
    names = {
        stop: name for line in plan.lines for stop, name in zip(line.stops, line.stop_names, strict=True)
    }
    names |= {station.id: station.name for station in plan.stations}
    for order in plan.assignments:
        seen, stage = picture.sighting(order.bus_id, now), _by_orders(plan, order, now)
        silence = f"{_why_silent(order.bus_id, picture, now)} By its orders it {_ORDERED[stage]}."
        report = BusReport(
            bus_id=order.bus_id,
            incident_id=plan.incident_id,
            line_id=order.line_id,
            state=_state(seen) if seen else "silent",
            by_orders=stage,
            text=_in_words(seen, names) if seen else silence,
            late_min=round(seen.late_min, 1) if seen else None,
            stop=seen.stop if seen else None,
            never_left=order.bus_id in picture.never_left,
        )
        heard = picture.heard.get(order.bus_id)
        if heard and heard.is_fresh(now) and on_own_route(plan, order.bus_id, now):
            report = report.model_copy(update={"state": "not_left", "text": "Still on its own route."})
        elif order.bus_id in picture.on_routes:
            report = report.model_copy(update={"state": "not_left", "text": _ON_A_ROUTE})
        yield _placed(report, picture)


def _placed(report: BusReport, picture: Picture) -> BusReport:
    known: dict[str, object] = {"assigned_vehicle": picture.assigned.get(report.bus_id)}
    if heard := picture.heard.get(report.bus_id):
        position = heard.position
        known |= {"lat": position.lat, "lon": position.lon, "seen_at": heard.at, "vehicle_id": position.id}
    return report.model_copy(update=known)


_ORDERED: Mapping[Stage, str] = {
    "not_left": "has not left yet",
    "on_its_way": "is on its way",
    "on_its_line": "is on its line",
    "finished": "has made its last trip",
}


def _by_orders(plan: Plan, order: Assignment, now: datetime) -> Stage:
    if order.departures:
        line = next(line for line in plan.lines if line.id == order.line_id)
        if now > order.departures[-1].at + max(*line.outbound_min, *line.inbound_min) * _MINUTE:
            return "finished"
    if order.continues or (order.arrive_at and order.arrive_at <= now):
        return "on_its_line"
    return "on_its_way" if order.leave_from or (order.leave_at and order.leave_at <= now) else "not_left"


def _state(seen: Sighting) -> State:
    return "late" if seen.stage != "not_left" and seen.late_min >= LATE_MIN else seen.stage


def _in_words(seen: Sighting, names: Mapping[str, str]) -> str:
    if seen.stage == "not_left":
        overdue = f", {seen.late_min:.0f} min after its time" if seen.late_min >= 1 else " yet"
        return f"Has not left{overdue}."
    if seen.stage == "finished":
        return "Has made its last trip."
    if seen.astray:
        return "Far from any road that its order would take it on. Plans go by its orders."
    # A stop of the line that it is leaving may be no part of this plan.
    stop = names.get(seen.stop, "the end of its earlier trip")
    parts = [f"At {stop}" if seen.at_stop else f"Making for {stop}"]
    parts += [f"{seen.late_min:.0f} min late"] * (seen.late_min >= 2)
    parts += [f"standing for {seen.standing_min:.0f} min"] * (seen.standing_min >= _STANDING_MIN)
    return ", ".join(parts) + "."


def _why_silent(bus_id: str, picture: Picture, now: datetime) -> str:
    if heard := picture.heard.get(bus_id):
        if heard.fault:
            return f"Its last position {heard.fault}."
        if now - heard.at > KEPT:
            return f"Its last position is dated {heard.at:%Y-%m-%d %H:%M} UTC."
        if not heard.is_fresh(now):
            return f"Last heard {(now - heard.at) / _MINUTE:.0f} min ago."
        return "Its position has not been set against this order."
    if len(picture.vehicles.working(bus_id, picture.assigned)) > 1:
        return "Several vehicles have its label: say which took the order."
    if bus_id not in picture.assigned and picture.vehicles.named(bus_id):
        return "Its vehicle has taken another bus's order."
    return "No position has been heard."
