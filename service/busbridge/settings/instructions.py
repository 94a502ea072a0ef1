"""Settings for passing orders on to drivers, and the plan to riders."""

from pydantic import Field

from busbridge.settings.base import Section


class InstructionSettings(Section):
    max_instructions: int | None = Field(default=None, ge=1, le=200)
    """The most in one plan, besides those to borrowed buses. Unset: 12, or one for each depot if more."""
    instruction_min: float = Field(default=0.5, ge=0, le=10)
    """The time to pass one on. 0 where buses have data terminals."""
    told_share: float = Field(default=0.5, ge=0, le=1)
    """The share of riders who know the plan. The rest expect an all-stops shuttle. This is an assumption."""
    max_borrowed: int = Field(default=20, ge=0, le=500)
    """The most buses that one plan takes off regular routes, as each needs a call of its own."""
