"""This module writes an incident's record as a page to print."""

from datetime import datetime

from busbridge.exports.markup import printable
from busbridge.messages.clock import zone_named
from busbridge.messages.record import Record


def incident_report(record: Record, now: datetime) -> bytes:
    return printable("report.html", record=record, zone=zone_named(record.timezone), now=now)
