"""The regular trips to cancel, as CSV: one row a trip."""

import csv
import io
import re
from collections.abc import Sequence

from busbridge.exports.orders import inert
from busbridge.files.characters import one_line
from busbridge.messages.plan.loans import CancelledTrip, Loan
from busbridge.messages.plan.model import Plan

COLUMNS = (
    "route",
    "cancel",
    "from_stop",
    "at",
    "towards",
    "gap_min",
    "bus_id",
    "certain_from",
    "route_id",
    "trip_id",
    "start_date",
    "start_time",
    "from_stop_id",
    "block_id",
    "vehicle_id",
    "incident_id",
    "revision",
)
_IDS = {"bus_id", "route_id", "trip_id", "from_stop_id", "block_id", "vehicle_id"}
_ACTS = re.compile(r"[=＝(!]")
"""A cell that begins with a sign can call a function or a program only with one of these."""


def cancellations_csv(plans: Sequence[Plan]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    lost = [(plan, loan, trip) for plan in plans for loan in plan.loans for trip in loan.cancelled]
    for plan, loan, trip in sorted(lost, key=lambda each: (each[2].route, each[2].at)):
        writer.writerow({column: _cell(column, value) for column, value in _row(plan, loan, trip).items()})
    return text.getvalue().encode("utf-8-sig")


def _cell(column: str, value: object) -> str:
    """Other systems look trips up by their ids, so `-12` or `a  b` stays so unless it could do harm."""
    text, harmless = str(value), inert(value)
    acts = _ACTS.search(text) and harmless != one_line(text)
    return text if column in _IDS and not acts else harmless


def _row(plan: Plan, loan: Loan, trip: CancelledTrip) -> dict[str, object]:
    certain_from = max(trip.leave_by, loan.trip.at)
    return {
        "route": trip.route,
        "cancel": "rest of trip" if trip.partly else "whole trip",
        "from_stop": trip.stop_name,
        "at": trip.at.astimezone(plan.zone).isoformat(" ", "minutes"),
        "towards": trip.towards,
        "gap_min": trip.gap_min,
        "bus_id": loan.bus_id,
        "certain_from": certain_from.astimezone(plan.zone).isoformat(" ", "minutes"),
        "route_id": trip.route_id,
        "trip_id": trip.trip_id,
        "start_date": f"{trip.service_date:%Y%m%d}",
        "start_time": trip.reported_start_time or trip.start_time,
        "from_stop_id": trip.stop_id,
        "block_id": loan.block_id or "",
        "vehicle_id": loan.vehicle_id or "",
        "incident_id": plan.incident_id or "",
        "revision": plan.revision,
    }
