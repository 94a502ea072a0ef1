"""Whether annealing takes a move. Most are so much worse on the first day that it need see no more."""

import math

from busbridge.dispatch.play.pieces import World
from busbridge.dispatch.search.chance import uniform
from busbridge.solver.native.arrays import Floats1, Ints1

# A chain's figures. A cost of infinity means that it has yet to be priced.
COST, BEST_COST, FIRST_DAY, OTHER_DAYS, HEAT, PER_CALL, MISSING = range(7)
FIGURES = 7
_LIKENESS = 0.7
"""How much of a change on the first day is expected on another."""
_CAUTION = 0.7
"""How much of the usual surprise a move is given the benefit of."""


def threshold(figures: Floats1, seed: Ints1) -> float:
    """The most that the next move may cost."""
    return float(figures[COST] - figures[HEAT] * math.log(uniform(seed)))


def hopeless(world: World, figures: Floats1, first_day: float, surprise: float, to_spare: float) -> bool:
    """Whether the other days are likely to cost more than there is to spare."""
    return bool(_guess(world, figures, first_day) - _CAUTION * surprise > to_spare)


def note_surprise(
    world: World, figures: Floats1, first_day: float, other_days: float, surprise: Floats1, move: int
) -> None:
    """Keeps a running mean of how far the other days are from what the first one suggests."""
    surprise[move] += 0.1 * (abs(other_days - _guess(world, figures, first_day)) - surprise[move])


def accept(figures: Floats1, cost: float, first_day: float, other_days: float, missing: float) -> None:
    """Falling short of the least service may be passed through, but is never the best."""
    figures[COST], figures[MISSING] = cost, missing
    figures[FIRST_DAY], figures[OTHER_DAYS] = first_day, other_days
    if not missing:
        figures[BEST_COST] = min(figures[BEST_COST], cost)


def _guess(world: World, figures: Floats1, first_day: float) -> float:
    others = (1 - world.day_chance[0]) / max(world.day_chance[0], 0.05)
    return float(figures[OTHER_DAYS] + (first_day - figures[FIRST_DAY]) * _LIKENESS * others)
