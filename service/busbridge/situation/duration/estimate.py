"""This module estimates an outage's time left, from its cause, age and any announced end."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from busbridge.alerts.closures.model import Cause
from busbridge.messages.words import counted
from busbridge.railway.network.area import Floats
from busbridge.settings.situation import OutageSettings
from busbridge.situation.duration import defaults
from busbridge.situation.duration.curves import SHORTEST_MIN, lasting, lasting_as_announced
from busbridge.situation.duration.fitting import curves_for
from busbridge.situation.duration.history import History, read_history
from busbridge.situation.duration.words import in_words, kind_of, span
from busbridge.solver.problem.outage import Ending

GRID_MIN = (15, 30, 45, 60, 90, 120)
"""Each ending stands for the times nearest to it, and the last for all that are later."""
ENOUGH_OUTAGES = 30
"""With fewer, the shipped figures still have a large say."""

_MIDWAY_MIN = (np.array(GRID_MIN[:-1]) + GRID_MIN[1:]) / 2
_LEFT_MIN = np.concatenate([[0], np.geomspace(0.05, 300 * 1440, 240)])
_LONGEST_GONE_MIN = 30 * 1440
_LEAST_CHANCE = 0.005


@dataclass(frozen=True)
class TimeLeft:
    """This is the time that an outage has left, as the times at which it may end."""

    endings: tuple[Ending, ...]
    soon_min: float
    median_min: float
    late_min: float
    """Minutes left, at chances of 10%, 50% and 90%."""
    text: str
    estimate: bool
    """It rests on the shipped figures, rather than the agency's history or a firm end."""


class Durations:
    """This estimates the time left of any outage, from the default curves or the agency's history."""

    def __init__(self, settings: OutageSettings) -> None:
        history = read_history(settings.history, settings) if settings.history else History()
        self.warnings = history.findings.warnings
        self.input_files: tuple[Path, ...] = (settings.history,) if settings.history else ()
        self._curves = curves_for(history.outages)
        self._counts = Counter(cause for cause, _ in history.outages)
        self._counts[None] = sum(cause not in defaults.ASSUMED for cause, _ in history.outages)

    def left(
        self, cause: Cause | None, gone_min: float, announced_in_min: float | None, firm: bool
    ) -> TimeLeft:
        """`announced_in_min` is negative once the announced end has passed. `firm` is for planned works."""
        if firm and announced_in_min is not None and announced_in_min > 0:
            ending = Ending(after_min=min(math.ceil(announced_in_min), GRID_MIN[-1]), probability=1)
            text = f"Trains are due back in {span(announced_in_min)}, as planned."
            return TimeLeft((ending,), announced_in_min, announced_in_min, announced_in_min, text, False)
        if firm and announced_in_min is not None:
            # An overrun is a fault that began when the works should have ended.
            note = "The planned end has passed, so this is taken as a new outage."
            return self._estimated(None, -announced_in_min, None, note)
        if firm:
            return self._estimated("CONSTRUCTION", gone_min, None, "No end is announced.")
        if announced_in_min is None:
            note = ""
        elif announced_in_min > 0:
            note = f"The end announced, in {span(announced_in_min)}, is counted as a hint only."
        else:
            note = "The end announced has passed."
        return self._estimated(cause, gone_min, announced_in_min, note)

    def _estimated(
        self, cause: Cause | None, gone_min: float, announced_in_min: float | None, note: str
    ) -> TimeLeft:
        gone = min(max(gone_min, 0), _LONGEST_GONE_MIN)
        # Nothing ends before the shortest length, so the fine steps are spent after it.
        left = _LEFT_MIN + max(SHORTEST_MIN - gone, 0)
        still_out = lasting(self._curves[cause], gone + left)
        if announced_in_min is not None and gone + announced_in_min > 0:
            ratio, spread = defaults.ANNOUNCED_RATIO, defaults.ANNOUNCED_SPREAD
            told = lasting_as_announced(gone + announced_in_min, ratio, spread, gone + left)
            still_out += defaults.ANNOUNCED_WEIGHT * (told - still_out)
        over = 1 - still_out / still_out[0]
        soon, median, late = (round(float(m), 1) for m in np.interp([0.1, 0.5, 0.9], over, left))
        basis, estimate = self._basis(cause)
        text = f"{in_words(soon, median, late)}, going by {basis}"
        text += f" and the {span(gone_min)} gone." if gone_min >= 1 else "."
        endings = _endings(np.interp(_MIDWAY_MIN, left, over))
        return TimeLeft(endings, soon, median, late, f"{text} {note}".strip(), estimate)

    def _basis(self, cause: Cause | None) -> tuple[str, bool]:
        own, every = self._counts[cause], self._counts[None]
        if own >= ENOUGH_OUTAGES:
            return f"this network's {counted(own, 'outage')} {kind_of(cause)}", False
        if cause in defaults.ASSUMED:
            shipped, helping = f"the assumed length of closures {kind_of(cause)}", own
        else:
            shipped = f"other metros' outages {kind_of(cause if cause in defaults.FITTED else None)}"
            helping = every
        if helping:
            shipped += f" (adjusted to {counted(helping, 'outage')} here)"
        return shipped, True


def _endings(over_by_midway: Floats) -> tuple[Ending, ...]:
    """No ending is ruled out: orders must do tolerably whenever trains come back."""
    chances = np.diff(over_by_midway, prepend=0, append=1).clip(_LEAST_CHANCE)
    chances = (chances / chances.sum()).round(4)
    chances[chances.argmax()] += 1 - chances.sum()
    return tuple(
        Ending(after_min=minute, probability=round(chance, 4))
        for minute, chance in zip(GRID_MIN, chances.tolist(), strict=True)
    )
