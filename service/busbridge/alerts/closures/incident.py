"""This module defines an incident: closures that are planned together."""

from pydantic import AwareDatetime, BaseModel, ConfigDict

from busbridge.alerts.closures.model import Cause, Closure


class Incident(BaseModel):
    """An incident is a set of closures that are planned together."""

    model_config = ConfigDict(frozen=True)

    id: str
    alert_ids: tuple[str, ...]
    closures: tuple[Closure, ...]
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    headline: str = ""
    cause: Cause | None = None
    planned: bool = False
    resumes_at: AwareDatetime | None = None
