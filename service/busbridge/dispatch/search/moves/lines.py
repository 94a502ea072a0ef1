"""The moves that change which lines run, or all the instructions of one."""

import math
from collections.abc import Sequence
from random import Random

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.moves.base import Trial
from busbridge.dispatch.search.moves.instructions import InstructionMoves
from busbridge.dispatch.search.moves.rerouting import Rerouter
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import (
    EncodedInstruction,
    LineDesign,
)


class LineMoves(InstructionMoves):
    """All the moves. `designs` are those whose lines a solution may go over to, the best first."""

    def __init__(
        self, problem: DispatchProblem, rerouter: Rerouter, random: Random, designs: Sequence[LineDesign]
    ) -> None:
        super().__init__(problem, rerouter, random)
        self._designs = designs

    def resize_line(self, trial: Trial) -> None:
        """All its instructions grow or shrink by about the same share."""
        random, spare, free = self._random, list(self._spare), self._free_buses
        line, share = trial[random.choice(self._sending)].line, random.uniform(-0.3, 0.4 if free else 0)
        for n, each in enumerate(trial):
            if each.line == line:
                more = min(math.floor(share * each.buses + random.random()), spare[each.pool], free)
                trial[n], spare[each.pool], free = (
                    each._replace(buses=each.buses + more),
                    spare[each.pool] - more,
                    free - more,
                )

    def replace_line(self, trial: Trial) -> None:
        """Its buses go over to a line that is like it."""
        if self._lines:
            line = self._random.choice(list(self._lines))
            alike = self._problem.alike(line)
            self._switch(trial, {line: alike[self._early(len(alike))]})

    def open_line(self, trial: Trial) -> None:
        """With spare buses, or with an instruction or a few from other lines."""
        random, candidates = self._random, self._problem.candidates
        line = candidates[self._early(len(candidates))]
        if not self._sending or (self._free_buses and random.random() < 0.4):
            self.add(trial, line)
            return
        n = self._some(trial)
        if random.random() < 0.5:
            line = random.choice(self._problem.alike(trial[n].line))
        more = random.sample(range(len(trial)), self._early(len(trial) // 3))
        for each in (each for each in {n, *more} if trial[each].line != NONE):
            trial[each] = self._with_new_start(self._rerouter.on(line, trial[each]))

    def close_line(self, trial: Trial) -> None:
        """Its buses join the others."""
        if len(self._lines) > 1:
            line, *others = self._random.sample(list(self._lines), len(self._lines))
            self._switch(
                trial, {line: min(others, key=lambda other: -self._problem.lines.likeness(line)[other])}
            )

    def cross_over(self, trial: Trial) -> None:
        """Goes over to the lines of a design that has most of these, keeping the pools and the times."""
        total = sum(self._lines.values())
        for design in (
            self._designs[self._early(len(self._designs))] for _ in range(8 * bool(self._designs))
        ):
            wanted = {share.line: share.buses for share in design}
            new, old = (
                [n for n in wanted if n not in self._lines],
                [n for n in self._lines if n not in wanted],
            )
            if new and sum(self._lines[line] for line in old) <= total / 2:
                break
        else:
            return
        changes = {}
        for line in sorted(old, key=lambda n: -self._lines[n]):
            changes[line] = max(new or wanted, key=self._problem.lines.likeness(line).__getitem__)
            new = [other for other in new if other != changes[line]]
        self._switch(trial, changes)
        for line in new:
            left = wanted[line]
            for n in self._random.sample(self._sending, len(self._sending)):
                if left > trial[n].buses / 2 and self._lines.get(trial[n].line, 0) > trial[n].buses:
                    left -= trial[n].buses
                    trial[n] = self._with_new_start(self._rerouter.on(line, trial[n]))

    def _switch(self, trial: Trial, changes: dict[int, int]) -> None:
        """All the buses of these lines, those that need a new instruction for it too."""
        for pool in self._told_pools:
            if (line := self._problem.told_line[pool]) in changes and self._spare[pool]:
                ends = [EncodedInstruction(pool, (self._spare[pool] + way) // 2, line, way) for way in (0, 1)]
                trial += ends
        for n, each in enumerate(trial):
            if each.line in changes:
                trial[n] = self._rerouter.on(changes[each.line], each)
