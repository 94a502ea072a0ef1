"""What a dispatcher can tell a network's owner."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from busbridge.alerts.closures.model import Cause, Closure
from busbridge.settings.service import plausible

MAX_COMMAND_BYTES = 256 * 1024
"""As it is stored."""

Moment = Annotated[AwareDatetime, AfterValidator(plausible)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Confirm(_Part):
    """The alert is an outage. With `closures` this corrects the reading; without, it takes the guess."""

    kind: Literal["confirm"] = "confirm"
    alert_id: str
    closures: tuple[Closure, ...] = ()


class Dismiss(_Part):
    """The alert is no outage."""

    kind: Literal["dismiss"] = "dismiss"
    alert_id: str


class Declare(_Part):
    """An outage that no feed has announced."""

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


class End(_Part):
    """Stand the buses down, even if the feed still carries the alert. Also calls off one that has no plan."""

    kind: Literal["end"] = "end"
    incident_id: str


class SetBuses(_Part):
    kind: Literal["set_buses"] = "set_buses"
    buses: int | None = Field(ge=0, le=5000)
    """Null goes back to the settings."""


Action = Annotated[Confirm | Dismiss | Declare | End | SetBuses, Field(discriminator="kind")]


class Command(_Part):
    version: Literal[1] = 1
    id: str
    """Unique, so that a second delivery changes nothing."""
    network_id: str
    issued_at: Moment
    issued_by: str = ""
    action: Action
