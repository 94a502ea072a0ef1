"""These are the kinds of figure that a problem file holds."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

LARGEST = 10**9
"""Beyond this a figure is a mistake, and the LP's arithmetic could not be trusted."""

Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Field(ge=1e-3, le=LARGEST)]
Count = Annotated[int, Field(ge=0, le=LARGEST)]
Variation = Annotated[float, Field(ge=0, le=10)]
"""A coefficient of variation: the standard deviation over the mean."""
Matrix = dict[str, dict[str, Amount]]
"""`{from: {to: value}}`, by station id."""


class Part(BaseModel):
    """A part of a problem file cannot be changed, and holds only finite numbers."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)
