"""What the moves know of the current solution, and the steps that they are made of."""

import math
from collections.abc import Sequence
from random import Random

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.construction import design_of
from busbridge.dispatch.search.cycles import LineCycle, empty_way_of
from busbridge.dispatch.search.decoding import BORROWED, DEPOT
from busbridge.dispatch.search.moves.rerouting import Rerouter
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import (
    EncodedInstruction,
    Solution,
)

Trial = list[EncodedInstruction]


class MoveBase:
    """The stock of one chain's current solution: its spare buses, its lines and its room for instructions."""

    def __init__(self, problem: DispatchProblem, rerouter: Rerouter, random: Random) -> None:
        self._problem, self._rerouter, self._random = problem, rerouter, random
        self._kinds: list[int] = problem.pools.kind.tolist()
        self._told_pools = [pool for pool, line in enumerate(problem.told_line) if line != NONE]
        self.take_stock(())

    @property
    def sends_buses(self) -> bool:
        return bool(self._sending)

    def take_stock(self, current: Solution) -> None:
        """Moves are made from this solution until another is given."""
        problem, self._current = self._problem, current
        self._spare: list[int] = problem.pools.size.tolist()
        for instruction in current:
            self._spare[instruction.pool] -= instruction.buses
        self._cycles: dict[tuple[int, int], LineCycle] = {}
        self._sending = [n for n, each in enumerate(current) if each.line != NONE]
        self._lines = design_of(problem, current)
        self._free_buses = problem.rules.max_buses - sum(self._lines.values())
        calls = sum(self._kinds[current[n].pool] != BORROWED for n in self._sending)
        self._has_room = calls + (len(current) > len(self._sending)) < problem.rules.max_instructions

    def _with_new_start(self, instruction: EncodedInstruction) -> EncodedInstruction:
        """Of a few first stops drawn, the one that puts its buses among the fewest others of the line."""
        random, key = self._random, (instruction.line, empty_way_of(instruction))
        drawn = [
            self._rerouter.with_new_start(instruction, random)
            for _ in range(random.randint(1, PARAMS.start_draws))
        ]
        if len(drawn) == 1:
            return drawn[0]
        if key not in self._cycles:
            self._cycles[key] = LineCycle(self._problem, *key, (x for x in self._current if x.line == key[0]))
        cycle, is_in = self._cycles[key], instruction in self._current
        cycle.add(instruction, -is_in)
        chosen = min(
            drawn, key=lambda each: math.inf if is_in and each == instruction else cycle.crowding(each)
        )
        cycle.add(instruction, is_in)
        return chosen

    def _some(self, trial: Trial) -> int:
        """Picks an instruction. It may first be split in two, and then the new part is picked."""
        n, random = self._random.choice(self._sending), self._random
        whole, chance = trial[n], PARAMS.split_chance * (1 if self._has_room else 0.2)
        if (
            whole.buses > 1
            and random.random() < chance
            and (self._has_room or self._merge(trial, whole.pool))
        ):
            some = 1 + int(random.random() ** 2 * (whole.buses - 1))
            trial[n] = whole._replace(buses=whole.buses - some)
            trial.append(whole._replace(buses=some))
            return len(trial) - 1
        return n

    def _merge(self, trial: Trial, but_for_pool: int = NONE) -> bool:
        """Gives one instruction's buses to another for the same pool, if it can. It stays, with none."""
        earlier: dict[int, int] = {}
        for n in self._random.sample(self._sending, min(len(self._sending), 12)):
            if (pool := trial[n].pool) in earlier and pool != but_for_pool:
                giver, taker = sorted((n, earlier[pool]), key=lambda each: trial[each].buses)
                trial[taker] = trial[taker]._replace(buses=trial[taker].buses + trial[giver].buses)
                trial[giver] = trial[giver]._replace(buses=0)
                return True
            earlier[pool] = n
        return False

    def _job_of(self, model: EncodedInstruction, instruction: EncodedInstruction) -> EncodedInstruction:
        kept = instruction.pool, instruction.buses, instruction.delay_min, instruction.spacing_s
        return model._replace(pool=kept[0], buses=kept[1], delay_min=kept[2], spacing_s=kept[3])

    def _from(self, pool: int, instruction: EncodedInstruction) -> EncodedInstruction:
        if self._kinds[pool] == DEPOT:
            return instruction._replace(pool=pool)
        return instruction._replace(pool=pool, delay_min=0, spacing_s=0)

    def _pool_with_spare(self) -> int | None:
        pools = [pool for pool, spare in enumerate(self._spare) if spare > 0]
        return self._random.choice(pools) if pools else None

    def _most_from(self, pool: int) -> int:
        spare = self._spare[pool]
        return max(spare if self._problem.told_line[pool] != NONE else min(spare, self._free_buses), 0)

    def _near(self, choices: Sequence[int], value: int) -> int:
        n = choices.index(value) + (1 + self._early(4)) * self._random.choice((-1, 1))
        return choices[min(abs(n), len(choices) - 1)]

    def _early(self, count: int) -> int:
        """A place in a list of so many, most often near its head."""
        return int(self._random.random() ** 3 * count)
