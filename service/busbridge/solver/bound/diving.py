"""The relaxation suggests sets of lines to the search."""

import numpy as np

from busbridge.solver.bound.ascent import Ascent, RelaxedBound, StepSchedule
from busbridge.solver.bound.branching import fitting
from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance

DIVE = StepSchedule(stages=2, rate=(0.03, 0.015), softness=(3e-4, 1.5e-4), fresh=0.2, rest=1e-3)
SURE = 0.85
"""A line that is chosen this often is taken to run, and one that is left out this often not to."""
HELD = 0.5
"""A line is held to at least this share of the runs that it makes when chosen."""
MAX_DEPTH = 25


def favoured(choice: Floats) -> tuple[Ints, Floats]:
    """The lines that the relaxation likes, with their mean runs: a place for the search to start."""
    runs = choice @ np.arange(choice.shape[1])
    lines = np.flatnonzero((choice[:, 0] < 0.6) & (runs >= 1))
    return lines, runs[lines]


def dive(
    instance: Instance, ascent: Ascent, relaxed: RelaxedBound, cutoff: float, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """Makes one half-chosen line after another run, drawn by how much it is used, until none is in doubt."""
    runs = np.arange(relaxed.choice.shape[1])
    options = np.isfinite(relaxed.floors)
    for _ in range(MAX_DEPTH):
        running, mean = 1 - relaxed.choice[:, 0], relaxed.choice @ runs
        doubtful = options[:, 0] & (running > 1 - SURE) & (running < SURE)
        if not doubtful.any():
            break
        appeal = doubtful * running**2 * mean * instance.packets_per_run
        line = random.choice(len(appeal), p=appeal / appeal.sum())
        # Options that the bound rules out go, but for those in use: the dive may end near a better plan.
        options &= (relaxed.floors < cutoff) | (relaxed.choice > 1e-3) | (runs == 0)
        options[line] &= runs >= max(HELD * mean[line] / running[line], 1)
        options = fitting(instance, options)
        if not options.any(axis=1).all():
            break
        *_, relaxed = ascent.climb(relaxed.at, options, DIVE, gauge=lambda: 0)
    return favoured(relaxed.choice)
