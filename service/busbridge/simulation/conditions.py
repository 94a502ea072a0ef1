"""A plan is played under conditions that the user may choose."""

from pydantic import BaseModel, ConfigDict, Field


class Conditions(BaseModel):
    """These are what the simulation must know and the problem does not say."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    seed: int = Field(default=0, ge=0)
    replications: int = Field(default=10, ge=2, le=1000)
    road_cv: float = Field(default=0.15, ge=0, le=2)
    """Standard deviation over mean of a ten-minute drive. Variance grows in step with a drive's length."""
    instruction_cv: float = Field(default=0.3, ge=0, le=2)
    """Standard deviation over mean of the time that it takes to pass on one instruction."""
    boarding_s: float = Field(default=0, ge=0, le=60)
    """Seconds a boarder takes, and in an outage a rider who gets off too. They may outlast the dwell."""
    first_bus: bool = False
    """Riders take the first bus that goes where their leg ends, not only the line planned for them."""
    warm_up_min: float = Field(default=90, ge=0, le=1440)
    """In steady state: the time for which riders come before any is counted."""
    measure_min: float = Field(default=180, ge=1, le=10_080)
    """In steady state: the time in which the riders who are counted set out."""
