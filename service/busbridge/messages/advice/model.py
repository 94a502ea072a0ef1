"""This module defines the advice that a plan has for the riders at one station."""

from operator import not_
from typing import Literal

from pydantic import Field

from busbridge.messages.part import MessagePart

StepKind = Literal["bridge_bus", "train", "regular_bus", "walk"]


class AdviceStep(MessagePart):
    """A step is one ride or walk. The JSON leaves out its fields that are empty, and those of a way."""

    kind: StepKind
    from_station: str
    """Its id. The step ends where the next begins, or at the destination."""
    line: str = Field(default="", exclude_if=not_)
    """A bridge line's letter, or what riders call the route. Empty for a walk, or where it is not known."""
    towards: str = Field(default="", exclude_if=not_)
    """For a bridge bus, the id of the station at which it ends that trip. For others, what they show."""
    board_at: str = Field(default="", exclude_if=not_)
    """The name of the stop in the street, or of a station nearby, if it is known."""
    changes: tuple["AdviceStep", ...] = Field(default=(), exclude_if=not_)
    """What follows within a way round by trains or regular buses. Each has a name for `from_station`."""


class AdvisedWay(MessagePart):
    """This says how to reach some destinations that are all reached in the same way."""

    kind: Literal["go", "wait", "none"]
    """`wait`: for the closed line's trains. `none`: no way that the plan knows of is worth taking."""
    steps: tuple[AdviceStep, ...] = ()
    minutes: dict[str, float]
    """By the destination's station id: the whole journey, with the usual waits."""
    riders_per_hour: float = Field(default=0, exclude_if=not_)
    """The displaced riders whom it is for."""
    wait_min: float = Field(default=0, exclude_if=not_)
    """The part of those that is spent waiting for a first step by bridge bus."""
    crowded: bool = Field(default=False, exclude_if=not_)
    """The forecast has riders queue for longer than the time between buses, or a station or route fill."""
    walk_unchecked: bool = Field(default=False, exclude_if=not_)
    """It takes a walk between stations for which neither a street map nor a regular bus shows a way."""
    after_last_train: bool = Field(default=False, exclude_if=not_)
    """The night's last train has gone, so there is none to change to where it ends."""

    @property
    def needs_buses(self) -> bool:
        return any(step.kind == "bridge_bus" for step in self.steps)


class StationAdvice(MessagePart):
    """This is what to tell the riders at one station."""

    station_id: str
    name: str
    text: str
    """A few lines to read out, in the agency's first language, once the plan's first calls are made."""
    translations: dict[str, str] = {}
    """The same in each of the agency's other languages, by its code."""
    ways: tuple[AdvisedWay, ...] = ()
    """With all the plan's lines running. Empty while no trains would run."""
    without_buses: tuple[AdvisedWay, ...] = ()
    """For the destinations of the ways that need a bridge bus, while that has not been called."""

    @property
    def lines(self) -> list[str]:
        """The lines of `text` without the first, which names the closure and is the same at every station."""
        return self.text.splitlines()[1:] or [self.text]
