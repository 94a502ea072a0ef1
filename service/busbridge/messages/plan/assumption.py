"""What a plan takes for granted."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Assumption(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    topic: Literal["closure", "timetable", "demand", "roads", "kerbs", "fleet", "solver"]
    text: str
    estimate: bool = False
    """True when the input was guessed, not supplied by the agency."""
