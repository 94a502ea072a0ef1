"""This module reads plans back from what `--json` printed or the plans topic carried."""

import json
from collections.abc import Iterator

from pydantic import ValidationError

from busbridge.errors import InputError
from busbridge.files.documents import first_fault
from busbridge.messages.plan.model import Plan


def parse_plans(text: str, source: object) -> list[Plan]:
    """One plan, `{"plans": [...]}`, or one plan a line. Of each incident, the latest revision is kept."""
    latest: dict[object, Plan] = {}
    for number, document in enumerate(_plan_documents(text, source)):
        try:
            plan = Plan.model_validate(document)
        except ValidationError as error:
            raise InputError(source, f"not a plan: {first_fault(error)}") from error
        _check_references(plan, source)
        key = plan.incident_id or number
        if key not in latest or plan.revision >= latest[key].revision:
            latest[key] = plan
    return list(latest.values())


def _plan_documents(text: str, source: object) -> Iterator[object]:
    decoder, position = json.JSONDecoder(), 0
    if not text.strip():
        raise InputError(source, "it is empty")
    while rest := text[position:].lstrip():
        try:
            document, position = decoder.raw_decode(text, len(text) - len(rest))
        except (ValueError, RecursionError) as error:
            raise InputError(source, f"not JSON: {error}") from error
        plans = document.get("plans", document) if isinstance(document, dict) else document
        # A console consumer prints a deleted record as null.
        if plans is not None:
            yield from plans if isinstance(plans, list) else [plans]


def _check_references(plan: Plan, source: object) -> None:
    lines = {line.id: line for line in plan.lines}
    for line in plan.lines:
        lengths = {len(part) for part in (line.stops, line.stop_names, line.outbound_min, line.inbound_min)}
        if len(lengths) > 1 or len(line.stops) < 2:
            raise InputError(source, f"line {line.id} needs two or more stops, each with a name and times")
    for order in plan.assignments:
        if order.line_id not in lines:
            raise InputError(source, f"bus {order.bus_id} is on line {order.line_id}, which the plan lacks")
        if any(departure.stop not in lines[order.line_id].stops for departure in order.departures):
            raise InputError(source, f"bus {order.bus_id} departs from a stop that is not on its line")
