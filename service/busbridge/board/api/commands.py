"""This module checks a dispatcher's command against what is on the board, and hands it to the service."""

import uuid
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel

from busbridge.alerts.closures.declared import check_closure
from busbridge.board.access import Access
from busbridge.board.api.lessons import check_lessons
from busbridge.board.api.networks import known_network
from busbridge.board.api.requests import CommandRequest
from busbridge.board.source import BoardSource, View
from busbridge.errors import InputError
from busbridge.messages.choices import check_stations
from busbridge.messages.commands import (
    MAX_COMMAND_BYTES,
    Action,
    Approve,
    AssignVehicle,
    Command,
    Confirm,
    Declare,
    Dismiss,
    End,
    FreeBus,
    LoadLessons,
    PassOn,
    SetBusService,
    Steer,
    Teach,
    WithdrawLesson,
)


class Rights(BaseModel):
    """This answer says whether commands are on, and whether the caller's token may give them."""

    commands_on: bool
    may_command: bool


def command_routes(source: BoardSource, access: Access) -> APIRouter:
    routes = APIRouter(tags=["commands"])

    @routes.get("/access", dependencies=[Depends(access.require_reader)])
    def get_access(may_command: Annotated[bool, Depends(access.may_command)]) -> Rights:
        """What the caller's token allows."""
        return Rights(commands_on=access.commands_on, may_command=may_command)

    @routes.post(
        "/networks/{network_id}/commands", status_code=202, dependencies=[Depends(access.require_dispatcher)]
    )
    def give_command(network_id: str, request: CommandRequest) -> Command:
        """Answers once the command is stored. Its effect follows in the plans."""
        _check(request.action, source, network_id)
        command = Command(
            id=request.id or uuid.uuid4().hex,
            network_id=network_id,
            issued_at=source.now(),
            issued_by=request.issued_by,
            action=request.action,
            previewed=request.previewed,
        )
        if len(command.model_dump_json().encode()) > MAX_COMMAND_BYTES:
            raise HTTPException(413, f"Once stored, the command would be over {MAX_COMMAND_BYTES} bytes.")
        try:
            source.submit(command)
        except ConnectionError as error:
            raise HTTPException(503, "The command could not be stored. Try again.") from error
        return command

    return routes


def _check(action: Action, source: BoardSource, network_id: str) -> None:
    network, view = known_network(source, network_id), source.view()
    if isinstance(action, Confirm | Declare):
        for closure in action.closures:
            check_closure(network, closure)
    if isinstance(action, Declare) and (objection := action.objection(source.now())):
        raise InputError("action", objection)
    if isinstance(action, Confirm | Dismiss):
        _check_alert(action, view, network_id)
    # Stand-downs are marked after the end.
    if isinstance(action, End | Steer | Approve) or (
        isinstance(action, PassOn) and not view.record(action.incident_id)
    ):
        _check_active(action, view, network_id)
    if isinstance(action, Steer) and action.chooses:
        check_stations(action, network)
        # If it cannot be tried here, the owner still refuses choices that contradict each other.
        with suppress(ConnectionError):
            source.check(network_id, action)
    if isinstance(action, Teach | WithdrawLesson | LoadLessons):
        check_lessons(action, source, network_id)
    if isinstance(action, Approve):
        _check_held(action, view)
    if isinstance(action, PassOn | SetBusService | AssignVehicle | FreeBus):
        _check_buses(action, source, network_id)


def _check_active(action: End | Steer | Approve | PassOn, view: View, network_id: str) -> None:
    active = {(plan.network_id, plan.incident_id) for plan in view.plans if plan.status == "active"}
    active |= {(record.network_id, record.incident_id) for record in view.records if not record.ended_at}
    if isinstance(action, End):
        active |= {(status.network_id, p.incident_id) for status in view.statuses for p in status.pending}
    if (network_id, action.incident_id) not in active:
        raise HTTPException(409, "The incident is not active. It may have just ended.")


def _check_held(action: Approve, view: View) -> None:
    record = view.record(action.incident_id)
    if record is None or record.held is None:
        raise HTTPException(409, "No plan of this incident waits for approval. It may have just gone out.")
    if action.proposal not in (None, record.held.number):
        raise HTTPException(409, "The held plan has just been revised. Read it again, then approve it.")


def _check_buses(
    action: PassOn | SetBusService | AssignVehicle | FreeBus, source: BoardSource, network_id: str
) -> None:
    view = source.view()
    known = {*source.fleet(network_id), *view.out_of_service(network_id)}
    known |= {task.bus_id for each in view.records if each.network_id == network_id for task in each.tasks}
    known |= {o.bus_id for plan in view.plans if plan.network_id == network_id for o in plan.assignments}
    known |= source.picture(network_id).on_routes
    known |= {bus for status in view.statuses if status.network_id == network_id for bus in status.freed}
    if unknown := set(action.bus_ids if isinstance(action, PassOn) else [action.bus_id]) - known:
        raise InputError("action", f"the fleet has no bus with the id {min(unknown)!r:.80}")


def _check_alert(action: Confirm | Dismiss, view: View, network_id: str) -> None:
    plans = view.active_plans(network_id)
    plans += [r.held.plan for r in view.records if r.network_id == network_id and r.held]
    pending = [each for status in view.statuses if status.network_id == network_id for each in status.pending]
    if any(action.alert_id in ids for ids in [p.alert_ids for p in plans] + [p.alert_ids for p in pending]):
        return
    reviews = [r for r in view.reviews if r.network_id == network_id and r.status != "withdrawn"]
    readings = [reading for review in reviews for reading in (review.reading, *review.repeats)]
    reading = next((reading for reading in readings if reading.alert_id == action.alert_id), None)
    if reading is None:
        raise HTTPException(
            409, "The alert is neither in review nor behind a plan. It may have left the feed."
        )
    if isinstance(action, Confirm) and not (action.closures or reading.closures):
        raise InputError("closures", "the alert could not be placed, so say what is closed")
