"""This module writes instructions as CSV: one row for each thing to say, in the order of passing on."""

from collections.abc import Sequence

from busbridge.exports.spreadsheet import csv_file
from busbridge.messages.clock import clock
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.model import Plan

COLUMNS = ("instruction", "due_at", "text", "passed_on", "kind", "bus_ids", "incident_id", "revision")


def instructions_csv(plans: Sequence[Plan]) -> bytes:
    """`passed_on` is left empty, for whoever works from the file."""
    return csv_file(COLUMNS, (_row(plan, each) for plan in plans for each in instructions_of(plan)))


def _row(plan: Plan, instruction: Instruction) -> dict[str, object]:
    return {
        "instruction": instruction.number,
        "due_at": clock(instruction.due_at, plan.zone, plan.made_at),
        "text": instruction.text,
        "kind": instruction.kind,
        "bus_ids": " | ".join(instruction.bus_ids),
        "incident_id": plan.incident_id or "",
        "revision": plan.revision,
    }
