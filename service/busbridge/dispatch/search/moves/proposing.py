"""Draws the next neighbour of a solution, and combines what two chains have found."""

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate
from operator import attrgetter
from random import Random

from busbridge.dispatch.search.moves.base import Trial
from busbridge.dispatch.search.moves.lines import LineMoves
from busbridge.dispatch.search.moves.rerouting import Rerouter
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import (
    EncodedInstruction,
    LineDesign,
    Solution,
)

_MOST_DRAWS, _JOURNEYS_A_DRAW = 8, 40
"""Moves are drawn until one is worth proposing, for about as long as it would take to evaluate one."""
_FROM_NOTHING = ("stand_down", "remove", "open_line", "replace_line")
"""The moves, besides `add`, that can be made while no instruction sends any bus."""
_BY_DELAY = attrgetter("delay_min")


class MoveProposer:
    """Proposes the moves of one chain. A change that has been refused before is seldom proposed again."""

    def __init__(
        self, problem: DispatchProblem, rerouter: Rerouter, designs: Sequence[LineDesign], seed: int
    ) -> None:
        self._random = Random(seed)
        self._moves = LineMoves(problem, rerouter, self._random, designs)
        weights = {
            name: w for name, w in PARAMS.move_weights.items() if name != "stand_down" or problem.told_by_line
        }
        self._names, self._weights = list(weights), list(accumulate(weights.values()))
        self._draws = min(2 + len(problem.arrays.rate) // _JOURNEYS_A_DRAW, _MOST_DRAWS)
        self._current: Solution = ()
        self._instructions: set[EncodedInstruction] = set()
        self._refusals, self._proposed = Counter[Hashable](), _change(set(), ())

    def __call__(self, current: Solution) -> tuple[str, Solution]:
        if current is not self._current:
            self._refusals.pop(self._proposed, None)
            self._current, self._instructions = current, set(current)
            self._moves.take_stock(current)
        for _ in range(self._draws):
            name, trial = self._draw()
            self._proposed = _change(self._instructions, trial)
            odds = (1 + self._refusals[self._proposed]) ** PARAMS.repeat_exponent
            if trial != current and self._random.random() * odds < 1:
                break
        self._refusals[self._proposed] += name != "reorder"
        return name, trial

    def _draw(self) -> tuple[str, Solution]:
        name = self._names[bisect(self._weights, self._random.random() * self._weights[-1])]
        if not (self._moves.sends_buses or name in _FROM_NOTHING):
            name = "add"
        move: Callable[[Trial], None] = getattr(self._moves, name)
        move(trial := list(self._current))
        return name, tuple(sorted([each for each in trial if each.buses > 0], key=_BY_DELAY))


def _change(before: set[EncodedInstruction], after: Solution) -> Hashable:
    """What a move did. If it changed lines, stops or patterns, then counts and times are left out."""
    old, new = before.difference(after), set(after) - before
    old_work, new_work = ({(each.pool, *each[2:7]) for each in side} for side in (old, new))
    if old_work != new_work:
        return frozenset(old_work), frozenset(new_work)
    return frozenset(old), frozenset(new)


def recombined(parent: Solution, first: Solution, second: Solution) -> Solution | None:
    """The changes that both have made to the parent. None unless each has changed other instructions."""
    taken_out, put_in = set(parent) - set(second), set(second) - set(parent)
    if first == parent or not (taken_out or put_in) or not taken_out <= set(first):
        return None
    child = [each for each in first if each not in taken_out]
    for n, each in enumerate(second):
        if each in put_in:
            child.insert(n, each)
    return tuple(sorted(child, key=_BY_DELAY))
