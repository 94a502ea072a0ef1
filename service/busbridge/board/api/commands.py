"""Takes a dispatcher's command, checks it against what is on the board, and hands it to the service."""

import uuid
from typing import Annotated, Any, Self

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel, ConfigDict, Field, ModelWrapValidatorHandler, model_validator

from busbridge.alerts.closures.declared import check_closure
from busbridge.board.access import Access
from busbridge.board.api.networks import known_network
from busbridge.board.source import BoardSource, View
from busbridge.errors import InputError
from busbridge.messages.commands import MAX_COMMAND_BYTES, Action, Command, Confirm, Declare, Dismiss, End


class CommandRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    action: Action
    issued_by: str = Field(default="", max_length=80)
    """A name for the log."""
    id: str | None = Field(default=None, pattern=r"^[A-Za-z0-9-]{8,64}$")
    """Send the same id when you try again, and the command takes effect only once."""

    @model_validator(mode="wrap")
    @classmethod
    def _nothing_lost(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        request = validate(given)
        _check_kept(given, request.model_dump(), ())
        return request


def _check_kept(given: object, kept: Any, place: tuple[str, ...]) -> None:
    """The stored formats pass over unknown fields, for the sake of later releases. Here one is a slip."""
    if isinstance(given, dict):
        for name, value in given.items():
            if name not in kept:
                raise ValueError(f"{'.'.join(place)} has no field {name!a:.80}; it takes {', '.join(kept)}")
            _check_kept(value, kept[name], (*place, name))
    elif isinstance(given, list):
        for number, value in enumerate(given):
            _check_kept(value, kept[number], (*place, str(number)))
    elif isinstance(given, str) and any("\ud800" <= character <= "\udfff" for character in given):
        raise ValueError(f"{'.'.join(place)} holds half of a character (a lone surrogate)")


class Rights(BaseModel):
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
    if isinstance(action, End):
        active = {(plan.network_id, plan.incident_id) for plan in view.plans if plan.status == "active"}
        active |= {(status.network_id, p.incident_id) for status in view.statuses for p in status.pending}
        if (network_id, action.incident_id) not in active:
            raise HTTPException(409, "The incident is not active. It may have just ended.")


def _check_alert(action: Confirm | Dismiss, view: View, network_id: str) -> None:
    plans = [plan for plan in view.plans if plan.network_id == network_id and plan.status == "active"]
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
