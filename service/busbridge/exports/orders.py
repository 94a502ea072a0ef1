"""This module writes orders as CSV: one row a bus, in the order of the instructions that give them."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.exports.spreadsheet import csv_file
from busbridge.exports.trips import PlannedDuty, duties_in_turn
from busbridge.messages.clock import comes_twice
from busbridge.messages.plan.grouping import called_at
from busbridge.messages.plan.model import Plan

COLUMNS = (
    "instruction",
    "instruction_text",
    "bus_id",
    "depot",
    "continues",
    "leave_from",
    "leave_at",
    "line_code",
    "line_name",
    "first_stop",
    "arrive_at",
    "towards",
    "departures",
    "timezone",
    "packet",
    "line_id",
    "first_stop_id",
    "incident_id",
    "revision",
    "provisional",
    "call_at",
    "pattern",
    "departure_stops",
    "then_home",
    "unchanged",
    "first_kerb",
    "first_kerb_stop_id",
)


def orders_csv(plans: Sequence[Plan]) -> bytes:
    duties = duties_in_turn(plans)
    offsets = any(map(_meets_clocks_going_back, duties))
    return csv_file(COLUMNS, (_row(duty, offsets) for duty in duties))


def _meets_clocks_going_back(duty: PlannedDuty) -> bool:
    order = duty.order
    moments = (order.call_at, order.leave_at, order.arrive_at, *(each.at for each in order.departures))
    return any(moment and comes_twice(moment, duty.plan.zone) for moment in moments)


def _row(duty: PlannedDuty, offsets: bool) -> dict[str, object]:
    """With `offsets`, each time says how far it is from UTC."""
    plan, line, order = duty.plan, duty.line, duty.order
    zone, names = plan.zone, dict(zip(line.stops, line.stop_names, strict=True))

    def local(moment: datetime | None, precision: str = "seconds") -> str:
        if moment is None:
            return ""
        here = moment.astimezone(zone)
        return (here if offsets else here.replace(tzinfo=None)).isoformat(" ", precision)

    return {
        "instruction": duty.instruction.number if duty.instruction else "",
        "instruction_text": duty.instruction.text if duty.instruction else "",
        "bus_id": order.bus_id,
        "depot": order.depot or "",
        "continues": "yes" if order.continues else "no",
        "leave_from": duty.moved_from or "",
        "leave_at": local(order.leave_at),
        "line_code": line.code,
        "line_name": line.name,
        "first_stop": order.first_stop_name,
        "arrive_at": local(order.arrive_at),
        "towards": order.towards,
        "departures": " ".join(local(each.at, "minutes").partition(" ")[2] for each in order.departures),
        "timezone": zone if plan.timezone else "",
        "packet": order.packet,
        "line_id": line.id,
        "first_stop_id": order.first_stop,
        "incident_id": plan.incident_id or "",
        "revision": plan.revision,
        "provisional": "yes" if plan.provisional else "no",
        "call_at": local(called_at(plan, order)),
        "pattern": order.pattern,
        "departure_stops": " | ".join(names[each.stop] for each in order.departures),
        "then_home": "yes" if duty.goes_home else "no",
        "unchanged": "yes" if order.unchanged else "no",
        "first_kerb": duty.first_kerb.name if duty.first_kerb else "",
        "first_kerb_stop_id": (duty.first_kerb and duty.first_kerb.stop_id) or "",
    }
