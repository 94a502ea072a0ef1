"""This module arranges an incident's buses as the page shows them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from busbridge.board.map.drawing import Drawing
from busbridge.board.map.frame import Point, inside
from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.report import BusReport, bus_reports
from busbridge.dispatch.tracking.vehicles import FRESH
from busbridge.messages.plan.model import Plan
from busbridge.railway.network import geometry

_BY_ORDERS = "Plans go by the orders."
_STATES = {
    "never_left": ("never left", "bad"),
    "late": ("late", "bad"),
    "silent": ("silent", "provisional"),
    "not_left": ("not yet left", "upcoming"),
    "on_its_way": ("on the way", "good"),
    "on_its_line": ("on the line", "good"),
    "finished": ("finished", "upcoming"),
}
"""The words and the tag's style, with those that need a dispatcher first."""


@dataclass(frozen=True)
class BusRow:
    """This is one bus in the table of where the buses are."""

    report: BusReport
    words: str
    style: str
    dot: Point | None
    """On the map."""


@dataclass(frozen=True)
class BusPanel:
    """This is the part of an incident's card that says where its buses are."""

    rows: Sequence[BusRow]
    counts: Sequence[tuple[str, str, int]]
    """Words, style and buses."""
    warning: str | None
    road_factor: float


def panel_of(plan: Plan, picture: Picture, drawing: Drawing | None, now: datetime) -> BusPanel | None:
    """None for a network that has no positions."""
    if picture.heard_at is None and picture.fault is None:
        return None
    reports = [each for each in bus_reports([plan], picture, now) if each.incident_id == plan.incident_id]
    reports.sort(key=lambda report: list(_STATES).index(_kind(report)))
    rows = [BusRow(report, *_STATES[_kind(report)], _dot(report, drawing)) for report in reports]
    counts = [(*state, buses) for state, buses in Counter((row.words, row.style) for row in rows).items()]
    factor = picture.road_factors.get(str(plan.incident_id), plan.road_factor)
    return BusPanel(rows, counts, _warning(plan, picture, now), factor) if rows else None


def _kind(report: BusReport) -> str:
    return "never_left" if report.never_left else report.state


def _dot(report: BusReport, drawing: Drawing | None) -> Point | None:
    if drawing is None or report.lat is None or report.lon is None or report.state == "silent":
        return None
    point = drawing.frame.point(geometry.Point(report.lat, report.lon))
    return point if report.line_id and inside(point) else None


def _warning(plan: Plan, picture: Picture, now: datetime) -> str | None:
    if picture.fault:
        return f"The vehicle positions cannot be used: {picture.fault}. {_BY_ORDERS}"
    if picture.heard_at and now - picture.heard_at > FRESH:
        silent_min = (now - picture.heard_at).total_seconds() / 60
        return f"No positions have come for {silent_min:.0f} min. {_BY_ORDERS}"
    if plan.incident_id in picture.held_up:
        return "Most of the buses that are due out have not left. Have their orders been passed on?"
    return f"Confirm each bus by radio: {picture.mismatch}." if picture.mismatch else None
