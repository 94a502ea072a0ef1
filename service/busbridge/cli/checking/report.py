"""What a check finds."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Topic = Literal["timetable", "calendar", "settings", "demand", "fleet", "alerts", "profile"]
Level = Literal["ok", "warning", "problem"]


class Check(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    topic: Topic
    level: Level
    """`warning`: plans can be made, but are less sure. `problem`: outages would be missed or misread."""
    message: str


class Report(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    version: Literal[1] = 1
    network_id: str
    fits: bool
    """No check found a problem."""
    suggested_profile: str
    checks: tuple[Check, ...]
