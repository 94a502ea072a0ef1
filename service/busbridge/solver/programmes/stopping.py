"""A piece of work stops at a deadline, at a work limit, or when it is told to."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass


class SpentError(Exception):
    """The stopping rule has been met. Whatever was found before then stands."""


@dataclass
class StoppingRule:
    """This counts the work that is done, and raises SpentError once no more may be."""

    deadline: float = math.inf
    """On `time.monotonic`, which all processes share."""
    work: float = math.inf
    """A unit is one linear programme, one stage of the bound, or one node of the MILP."""
    stopped: Callable[[], bool] | None = None
    done: int = 0

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def work_left(self) -> float:
        return self.work - self.done

    def spend(self) -> None:
        if self.work_left <= 0 or self.seconds_left <= 0 or (self.stopped and self.stopped()):
            raise SpentError
        self.done += 1

    def gauge(self, share: float) -> Callable[[], float]:
        """Reads 0 now, and 1 once this share of what is left has been used."""
        began, done = time.monotonic(), self.done
        seconds, work = max(share * self.seconds_left, 1e-9), max(share * self.work_left, 1e-9)
        return lambda: max((time.monotonic() - began) / seconds, (self.done - done) / work)
