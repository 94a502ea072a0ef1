"""`busbridge export` writes saved plans as driver sheets and other files."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from busbridge.errors import InputError, using_file
from busbridge.exports.formats import FORMATS, Format, FormatName
from busbridge.exports.saved import parse_plans
from busbridge.files.text import decode_text, read_text
from busbridge.messages.plan.model import Plan


def export(
    plans: Annotated[
        Path, typer.Argument(help="What `plan --json`, `solve --json` or the plans topic gave; - for stdin.")
    ],
    format_name: Annotated[
        FormatName | None, typer.Option("--format", help="By default, what the name of --output suggests.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write, instead of standard output.")
    ] = None,
    incident: Annotated[str | None, typer.Option("--incident", help="Only the incident of this id.")] = None,
) -> None:
    """Write plans as driver sheets, orders in CSV, GeoJSON, a GTFS feed or the regular trips to cancel."""
    format_name = format_name or _suggested_by(output)
    if format_name == "gtfs" and output is None and sys.stdout.isatty():
        raise InputError("--output", "a GTFS feed is a zip file; name one")
    if output and output.exists() and plans.exists() and output.samefile(plans):
        raise InputError(output, "this is the file of plans; name another")
    data = FORMATS[format_name].write(_active_plans(plans, incident, FORMATS[format_name]))
    if output is None:
        sys.stdout.buffer.write(data)
        return
    with using_file(output):
        output.write_bytes(data)


def _suggested_by(output: Path | None) -> FormatName:
    for name, export_format in FORMATS.items():
        if output and output.suffix.lower() == export_format.suffix:
            return name
    raise InputError("--format", f"choose one of: {', '.join(FORMATS)}")


def _active_plans(path: Path, incident_id: str | None, wanted: Format) -> list[Plan]:
    if str(path) == "-":
        source, text = "standard input", decode_text(sys.stdin.buffer.read(), "standard input")
    else:
        source, text = str(path), read_text(path)
    active = [plan for plan in parse_plans(text, source) if wanted.takes(plan)]
    if not active:
        raise InputError(source, "it holds no active plan")
    chosen = [plan for plan in active if incident_id in (None, plan.incident_id)]
    if not chosen:
        known = ", ".join(plan.incident_id for plan in active if plan.incident_id) or "none"
        raise InputError(source, f"no active incident {incident_id}; it holds: {known}")
    return chosen
