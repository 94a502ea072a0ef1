"""This module serves plans, their exports, and the alerts in review."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Path, Response
from pydantic import BaseModel

from busbridge.board.source import BoardSource
from busbridge.exports.formats import FORMATS, FormatName
from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review

_Format = Annotated[FormatName, Path(alias="format")]
_A_FILE: dict[str, Any] = {
    "response_class": Response,
    "responses": {200: {"content": {each.media_type: {} for each in FORMATS.values()}}},
}


class Plans(BaseModel):
    """This answer lists plans, each in its latest revision."""

    plans: list[Plan]


class Reviews(BaseModel):
    """This answer lists the alerts that wait for a person."""

    reviews: list[Review]


def plan_routes(source: BoardSource) -> APIRouter:
    routes = APIRouter(tags=["plans"])

    def in_service(plan: Plan) -> Plan:
        """A bus that is out of service has no sheet, even before the plan has been made without it."""
        out = source.view().out_of_service(plan.network_id or "")
        return plan.replace(assignments=tuple(o for o in plan.assignments if o.bus_id not in out))

    @routes.get("/plans")
    def list_plans(network_id: str | None = None, status: Literal["active", "ended"] | None = None) -> Plans:
        """The latest revision of each incident's plan."""
        plans = source.view().plans
        return Plans(
            plans=[p for p in plans if network_id in (None, p.network_id) and status in (None, p.status)]
        )

    @routes.get("/plans/{incident_id}")
    def get_plan(incident_id: str) -> Plan:
        """The latest revision of one incident's plan."""
        for plan in source.view().plans:
            if plan.incident_id == incident_id:
                return plan
        raise HTTPException(404, "There is no such incident.")

    @routes.get("/plans/{incident_id}/exports/{format}", **_A_FILE)
    def export_plan(incident_id: str, format_name: _Format) -> Response:
        """An active plan as a file."""
        plan = get_plan(incident_id)
        if not FORMATS[format_name].takes(plan):
            raise HTTPException(409, "The incident has ended.")
        return _file([in_service(plan)], format_name, f"{incident_id}-r{plan.revision}")

    @routes.get("/networks/{network_id}/exports/{format}", **_A_FILE)
    def export_network(network_id: str, format_name: _Format) -> Response:
        """All of a network's active plans as one file."""
        if not (plans := [*filter(FORMATS[format_name].takes, list_plans(network_id).plans)]):
            raise HTTPException(404, "The network has no active plan.")
        return _file([*map(in_service, plans)], format_name, network_id)

    @routes.get("/reviews")
    def list_reviews(network_id: str | None = None) -> Reviews:
        """The alerts that wait for a person's decision."""
        reviews = source.view().reviews
        return Reviews(
            reviews=[r for r in reviews if r.status == "open" and network_id in (None, r.network_id)]
        )

    return routes


def _file(plans: Sequence[Plan], format_name: FormatName, stem: str) -> Response:
    chosen = FORMATS[format_name]
    name = re.sub(r"[^A-Za-z0-9.-]", "_", stem) + chosen.suffix
    disposition = "inline" if format_name == "sheets" else "attachment"
    headers = {"Content-Disposition": f'{disposition}; filename="{name}"'}
    return Response(chosen.write(plans), media_type=chosen.media_type, headers=headers)
