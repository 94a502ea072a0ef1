"""The rule that stops a piece of work."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass


class SpentError(Exception):
    """The allowance has run out. Whatever was found before it did stands."""


@dataclass
class Allowance:
    deadline: float = math.inf
    """On `time.monotonic`, which all processes share."""
    work: float = math.inf
    """A unit is one linear programme, one step of the bound, or one node of the MILP."""
    stopped: Callable[[], bool] | None = None
    done: int = 0

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def spend(self) -> None:
        if self.done >= self.work or self.seconds_left <= 0 or (self.stopped and self.stopped()):
            raise SpentError
        self.done += 1
