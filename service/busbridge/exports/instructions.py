"""Instructions as CSV: one row for each thing to say, in the order of passing on."""

import csv
import io
from collections.abc import Sequence

from busbridge.exports.orders import inert
from busbridge.messages.clock import clock
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.model import Plan

COLUMNS = ("instruction", "due_at", "text", "passed_on", "kind", "bus_ids", "incident_id", "revision")


def instructions_csv(plans: Sequence[Plan]) -> bytes:
    """`passed_on` is left empty, for whoever works from the file."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for plan in plans:
        for each in instructions_of(plan):
            due_at, buses = clock(each.due_at, plan.zone, plan.made_at), " | ".join(each.bus_ids)
            row = (
                each.number,
                due_at,
                each.text,
                "",
                each.kind,
                buses,
                plan.incident_id or "",
                plan.revision,
            )
            writer.writerow(map(inert, row))
    return text.getvalue().encode("utf-8-sig")
