"""This module writes the regular trips to cancel, as CSV: one row a trip."""

from collections.abc import Sequence

from busbridge.exports.spreadsheet import csv_file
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
_IDS = ("bus_id", "route_id", "trip_id", "from_stop_id", "block_id", "vehicle_id")


def cancellations_csv(plans: Sequence[Plan]) -> bytes:
    lost = [(plan, loan, trip) for plan in plans for loan in plan.loans for trip in loan.cancelled]
    lost.sort(key=lambda each: (each[2].route, each[2].at))
    return csv_file(COLUMNS, (_row(*each) for each in lost), _IDS)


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
