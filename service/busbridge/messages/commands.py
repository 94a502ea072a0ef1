"""This module defines what a dispatcher can tell a network's owner."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from busbridge.alerts.closures.model import Cause, Closure
from busbridge.alerts.lessons.model import Lesson
from busbridge.messages.part import MessagePart
from busbridge.messages.steering import MOST_REQUIRED, Choices, Moment, Stops

MAX_COMMAND_BYTES = 256 * 1024
"""As it is stored."""


class Confirm(MessagePart):
    """This action says that an alert is an outage: as guessed, or with `closures` to correct the reading."""

    kind: Literal["confirm"] = "confirm"
    alert_id: str
    closures: tuple[Closure, ...] = ()


class Dismiss(MessagePart):
    """This action says that an alert is no outage."""

    kind: Literal["dismiss"] = "dismiss"
    alert_id: str


class Declare(MessagePart):
    """This action reports an outage that no feed has announced."""

    kind: Literal["declare"] = "declare"
    closures: tuple[Closure, ...] = Field(min_length=1)
    headline: str = ""
    start: Moment | None = None
    """An outage that starts two hours or more after it is declared is taken for planned works."""
    end: Moment | None = None
    cause: Cause | None = None
    resumes_at: Moment | None = None
    """When trains are expected back. Unlike `end`, it stands no bus down."""

    def objection(self, now: datetime) -> str | None:
        """What is wrong with its times."""
        begins = max(now, self.start or now)
        if self.end and self.end <= begins:
            return (
                "the outage would be over before it began: `end` must be in the future, and after the start"
            )
        if self.resumes_at and self.resumes_at <= begins:
            return "`resumes_at` must be in the future, and after the start"
        return None


class End(MessagePart):
    """This action ends an incident, planned or not, even if the feed still carries its alert."""

    kind: Literal["end"] = "end"
    incident_id: str


class SetBuses(MessagePart):
    """This action sets how many buses the network's incidents may use in all."""

    kind: Literal["set_buses"] = "set_buses"
    buses: int | None = Field(ge=0, le=5000)
    """Null goes back to the settings."""


class Steer(Choices):
    """This action adds to the choices in force for one incident. What it does not name stays as it is."""

    kind: Literal["steer"] = "steer"
    incident_id: str
    call_now: bool = False
    """Call at once the buses that the plan keeps for later."""
    undo: tuple[str, ...] = ()
    """The ids of choices to lift, before the rest is applied."""

    @property
    def chooses(self) -> bool:
        """One that only undoes is never refused, as it may be the way out of choices that no longer fit."""
        return bool(self.model_dump(exclude={"incident_id", "undo"}, exclude_defaults=True))


class SetBusService(MessagePart):
    """This action takes one bus out of service, for all incidents, or puts it back."""

    kind: Literal["set_bus_service"] = "set_bus_service"
    bus_id: str = Field(min_length=1, max_length=200)
    in_service: bool


class AssignVehicle(MessagePart):
    """This action says that another vehicle took a bus's order, so its positions are the ones to follow."""

    kind: Literal["assign_vehicle"] = "assign_vehicle"
    bus_id: str = Field(min_length=1, max_length=200)
    vehicle: str | None = Field(min_length=1, max_length=200)
    """Its id or label in the feed of positions. Null goes back to matching by the bus's id."""


class FreeBus(MessagePart):
    """This action says that a bus is not on the regular route that it reports, so plans may use it."""

    kind: Literal["free_bus"] = "free_bus"
    bus_id: str = Field(min_length=1, max_length=200)
    undo: bool = False


class Approve(MessagePart):
    """This action lets the plan that is held go out as orders."""

    kind: Literal["approve"] = "approve"
    incident_id: str
    proposal: int | None = None
    """The `number` of the held plan that was read. If another has replaced it, the command is refused."""


class PassOn(MessagePart):
    """This action marks that these buses have been given their orders."""

    kind: Literal["pass_on"] = "pass_on"
    incident_id: str
    revision: int
    """The one that was read. Orders that have changed since stay unmarked."""
    bus_ids: tuple[str, ...] = Field(min_length=1)
    instruction: str | None = Field(default=None, max_length=80)
    """The `id` of the one that was passed on. Null: all that these buses were to be told."""
    undo: bool = False


class Teach(MessagePart):
    """This action makes a lesson of the last decision on an alert, so that others like it are read alike."""

    kind: Literal["teach"] = "teach"
    alert_id: str
    decline: bool = False
    """Only takes the offer off the board."""


class WithdrawLesson(MessagePart):
    """This action stops going by one lesson."""

    kind: Literal["withdraw_lesson"] = "withdraw_lesson"
    name: str = Field(max_length=80)


class LoadLessons(MessagePart):
    """This action adds saved lessons, in place of any about the same alerts."""

    kind: Literal["load_lessons"] = "load_lessons"
    lessons: tuple[Lesson, ...]


Action = Annotated[
    Confirm
    | Dismiss
    | Declare
    | End
    | SetBuses
    | Steer
    | SetBusService
    | AssignVehicle
    | FreeBus
    | Approve
    | PassOn
    | Teach
    | WithdrawLesson
    | LoadLessons,
    Field(discriminator="kind"),
]


class Previewed(MessagePart):
    """These are the lines that a preview showed. The plan that follows the command runs just these."""

    incident_id: str
    lines: tuple[Stops, ...] = Field(max_length=MOST_REQUIRED)


class Command(MessagePart):
    """A command is one action of a dispatcher, with who gave it and when."""

    version: Literal[1] = 1
    id: str
    """Unique, so that a second delivery changes nothing."""
    network_id: str
    issued_at: Moment
    issued_by: str = ""
    action: Action
    previewed: Previewed | None = None
    """For a `steer` or `set_bus_service` action."""
