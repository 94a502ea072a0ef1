"""This module reads the bodies of requests that carry an action, more strictly than what is stored."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ModelWrapValidatorHandler, model_validator

from busbridge.messages.commands import Action, Previewed, SetBusService, Steer

_LIFTED_BY_NULL = ("max_lines", "max_buses", "back_at", "all_stops_only")


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    action: Action

    @model_validator(mode="wrap")
    @classmethod
    def _nothing_lost(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        request = validate(given)
        _check_kept(given, request.model_dump(), ())
        if isinstance(request.action, Steer):
            request.action = _with_nulls_as_undo(request.action)
        return request


class CommandRequest(_Request):
    """This request asks for an action to be carried out."""

    issued_by: str = Field(default="", max_length=80)
    """A name for the log and the incident's record."""
    id: str | None = Field(default=None, pattern=r"^[A-Za-z0-9-]{8,64}$")
    """Send the same id when you try again, and the command takes effect only once."""
    previewed: Previewed | None = None
    """From the preview of this action. Without it, only the instance that made that keeps its lines."""


class PreviewRequest(_Request):
    """This request asks what an action would do."""

    action: Annotated[Steer | SetBusService, Field(discriminator="kind")]


def _with_nulls_as_undo(steer: Steer) -> Steer:
    """Once it is stored, a field that was given as null or false cannot be told from one left out."""
    given = {name: getattr(steer, name) for name in _LIFTED_BY_NULL if name in steer.model_fields_set}
    lifted = (name for name, value in given.items() if value is None or value is False)
    return steer.model_copy(update={"undo": (*steer.undo, *lifted)})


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
