"""What a dispatcher can tell a network's owner."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from busbridge.alerts.closures.model import Closure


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
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None


class End(_Part):
    """Stand the buses down, even if the feed still carries the alert."""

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
    issued_at: AwareDatetime
    issued_by: str = ""
    action: Action
