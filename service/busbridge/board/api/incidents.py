"""This module serves each incident's record, and what a dispatcher needs in order to steer it."""

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel

from busbridge.board.access import Access
from busbridge.board.api.networks import known_network
from busbridge.board.api.requests import PreviewRequest
from busbridge.board.source import BoardSource, View
from busbridge.board.steering import Comparison, Options, comparison, options_for
from busbridge.exports.report import incident_report
from busbridge.messages.record import Record


class Records(BaseModel):
    """This answer lists the records of incidents."""

    incidents: list[Record]


def incident_routes(source: BoardSource, access: Access) -> APIRouter:
    routes = APIRouter(tags=["incidents"])

    def up_to_date(record: Record, view: View) -> Record:
        return record.counted_to(view.active_plan(record.incident_id), source.now())

    @routes.get("/incidents")
    def list_incidents(network_id: str | None = None) -> Records:
        """The records of the incidents in force, and of those that have ended and are still retained."""
        view = source.view()
        return Records(
            incidents=[up_to_date(r, view) for r in view.records if network_id in (None, r.network_id)]
        )

    @routes.get("/incidents/{incident_id}")
    def get_incident(incident_id: str) -> Record:
        """One record. A plan under `held` is a proposal, and no order."""
        view = source.view()
        if (record := view.record(incident_id)) is None:
            raise HTTPException(404, "There is no such incident, or it is no longer retained.")
        return up_to_date(record, view)

    @routes.get("/incidents/{incident_id}/report", response_class=HTMLResponse)
    def get_report(incident_id: str) -> Response:
        """The record as a page to print."""
        headers = {"Content-Disposition": 'inline; filename="incident-report.html"'}
        return HTMLResponse(incident_report(get_incident(incident_id), source.now()), headers=headers)

    @routes.get("/incidents/{incident_id}/options")
    def get_options(incident_id: str) -> Options:
        """The lines, stations and buses that a dispatcher's choices can name."""
        record = get_incident(incident_id)
        return options_for(source, record, known_network(source, record.network_id))

    @routes.post("/incidents/{incident_id}/preview", dependencies=[Depends(access.require_dispatcher)])
    def preview(incident_id: str, request: PreviewRequest) -> Comparison:
        """What a `steer` or `set_bus_service` action would do. It changes nothing."""
        record = get_incident(incident_id)
        known_network(source, record.network_id)
        if record.ended_at:
            raise HTTPException(409, "The incident has ended.")
        if getattr(request.action, "incident_id", incident_id) != incident_id:
            raise HTTPException(422, "The action is for another incident.")
        try:
            return comparison(source, record, request.action)
        except ConnectionError as error:
            raise HTTPException(503, "The preview is not ready. Try again.") from error

    return routes
