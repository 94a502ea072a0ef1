"""The neighbours of a solution. Each move changes a copy of the list of instructions in place."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate
from operator import attrgetter
from random import Random

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.construction import design_of
from busbridge.dispatch.search.cycles import LineCycle, empty_way_of
from busbridge.dispatch.search.decoding import BORROWED, DEPOT
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.rerouting import Rerouter
from busbridge.dispatch.search.solution import (
    DELAYS_MIN,
    SPACINGS_S,
    EncodedInstruction,
    LineDesign,
    Solution,
)

Trial = list[EncodedInstruction]
_DRAWS = 8
"""The most moves that are drawn to find one that is worth proposing."""
_BY_DELAY = attrgetter("delay_min")


class InstructionMoves:
    """The moves of one chain. `designs` are those whose lines a solution may go over to."""

    def __init__(self, problem: DispatchProblem, rerouter: Rerouter, designs: Sequence[LineDesign]) -> None:
        self._problem, self._rerouter, self._designs = problem, rerouter, designs
        self._kinds: list[int] = problem.pools.kind.tolist()
        self._told_pools = [pool for pool, line in enumerate(problem.told_line) if line != NONE]
        weights = {
            name: w for name, w in PARAMS.move_weights.items() if name != "stand_down" or self._told_pools
        }
        self._names, self._weights = list(weights), list(accumulate(weights.values()))
        self._random = Random()
        self._current: Solution | None = None
        self._refusals, self._proposed = Counter[Hashable](), _change(set(), ())

    def __call__(self, current: Solution, random: Random) -> tuple[str, Solution]:
        """A change that has been refused before is seldom proposed again."""
        if current is not self._current:
            self._refusals.pop(self._proposed, None)
            self._take_stock(current)
        for _ in range(_DRAWS):
            name, trial = self._draw(current, random)
            self._proposed = _change(self._instructions, trial)
            if (
                trial != current
                and random.random() * (1 + self._refusals[self._proposed]) ** PARAMS.repeat_exponent < 1
            ):
                break
        self._refusals[self._proposed] += name != "reorder"
        return name, trial

    def _draw(self, current: Solution, random: Random) -> tuple[str, Solution]:
        self._random, trial = random, list(current)
        name = self._names[bisect(self._weights, random.random() * self._weights[-1])]
        if not self._sending and name not in ("stand_down", "remove", "open_line", "replace_line"):
            name = "add"
        move: Callable[[Trial], None] = getattr(self, name)
        move(trial)
        return name, tuple(sorted([each for each in trial if each.buses > 0], key=_BY_DELAY))

    def _take_stock(self, current: Solution) -> None:
        problem, self._current = self._problem, current
        self._spare: list[int] = problem.pools.size.tolist()
        for instruction in current:
            self._spare[instruction.pool] -= instruction.buses
        self._cycles: dict[tuple[int, int], LineCycle] = {}
        self._instructions = set(current)
        self._sending = [n for n, each in enumerate(current) if each.line != NONE]
        self._lines = design_of(problem, current)
        self._free_buses = problem.rules.max_buses - sum(self._lines.values())
        calls = sum(self._kinds[current[n].pool] != BORROWED for n in self._sending)
        self._has_room = calls + (len(current) > len(self._sending)) < problem.rules.max_instructions

    # One instruction, or some of its buses.

    def start_elsewhere(self, trial: Trial) -> None:
        n, random = self._some(trial), self._random
        if random.random() < 0.3:
            last = len(self._problem.lines.stops[trial[n].line][0]) - 2
            trial[n] = trial[n]._replace(place=max(min(trial[n].place + random.choice((-1, 1)), last), 0))
        else:
            trial[n] = self._with_new_start(trial[n])

    def imitate(self, trial: Trial) -> None:
        """Takes another instruction's line and pattern."""
        model = trial[self._random.choice(self._sending)]
        n = self._some(trial)
        trial[n] = self._job_of(model, trial[n])
        if self._random.random() < 0.7:
            trial[n] = self._with_new_start(trial[n])

    def change_spacing(self, trial: Trial) -> None:
        n = self._random.choice(self._sending)
        if trial[n].buses == 1:
            self.change_delay(trial)
        elif self._kinds[trial[n].pool] == DEPOT:
            trial[n] = trial[n]._replace(spacing_s=self._near(SPACINGS_S, trial[n].spacing_s))

    def change_delay(self, trial: Trial) -> None:
        n, chance = self._some(trial), self._random.random()
        delay_min = self._near(DELAYS_MIN, trial[n].delay_min)
        if chance < 0.4:
            delay_min = 0 if chance < 0.2 and trial[n].delay_min else 15 * (1 + self._early(4))
        if self._kinds[trial[n].pool] == DEPOT and delay_min <= self._problem.latest_call_min:
            trial[n] = trial[n]._replace(delay_min=delay_min)

    def change_pattern(self, trial: Trial) -> None:
        """Where later trips begin, one way; and maybe the same for others of the line."""
        n, random = self._some(trial), self._random
        line, way, chance = trial[n].line, random.randrange(2), random.random()
        place = random.randrange(len(self._problem.lines.stops[line][0]) - 1) if chance < 0.4 else 0
        had = trial[n].inbound_from if way else trial[n].outbound_from
        if chance > 0.7 or place == had:
            place = NONE if had != NONE else 0
        share = 2 * random.random() if random.random() < 0.4 else 0
        for other, each in enumerate(trial):
            if other == n or (each.line == line and random.random() < share):
                pattern = [each.outbound_from, each.inbound_from]
                pattern[way], pattern[1 - way] = place, max(pattern[1 - way], 0 if place == NONE else NONE)
                trial[other] = each._replace(outbound_from=pattern[0], inbound_from=pattern[1])

    def change_trips(self, trial: Trial) -> None:
        n = self._some(trial)
        keep_going = trial[n].trips != NONE and self._random.random() < 0.5
        trial[n] = trial[n]._replace(trips=NONE if keep_going else self._random.randint(1, 8))

    def change_pool(self, trial: Trial) -> None:
        n = self._some(trial)
        if (pool := self._pool_with_spare()) is not None:
            trial[n] = self._from(pool, trial[n]._replace(buses=min(trial[n].buses, self._spare[pool])))

    def resize(self, trial: Trial) -> None:
        n = self._random.randrange(len(trial))
        some, spare = 1 + self._early(trial[n].buses + 2), self._most_from(trial[n].pool)
        more = min(some, spare) if spare and self._random.random() < 0.6 else -some
        trial[n] = trial[n]._replace(buses=trial[n].buses + more)

    # Two instructions.

    def transfer(self, trial: Trial) -> None:
        """Moves buses to another instruction: one for the same pool, or one whose pool has some to spare."""
        giver = self._random.randrange(len(trial))
        pool = trial[giver].pool
        takers = [
            n for n, each in enumerate(trial) if n != giver and (each.pool == pool or self._spare[each.pool])
        ]
        if takers:
            taker, some = self._random.choice(takers), 1 + self._early(trial[giver].buses)
            some = some if trial[taker].pool == pool else min(some, self._spare[trial[taker].pool])
            trial[giver] = trial[giver]._replace(buses=trial[giver].buses - some)
            trial[taker] = trial[taker]._replace(buses=trial[taker].buses + some)

    def exchange(self, trial: Trial) -> None:
        """Two instructions swap their lines, first stops and patterns."""
        a, b = self._random.choice(self._sending), self._random.choice(self._sending)
        if trial[a].pool != trial[b].pool or trial[a].buses != trial[b].buses:
            trial[a], trial[b] = self._job_of(trial[b], trial[a]), self._job_of(trial[a], trial[b])
        if self._random.random() < 0.3:
            trial[a], trial[b] = (self._with_new_start(trial[n]) for n in (a, b))

    def reorder(self, trial: Trial) -> None:
        if self._problem.rules.instruction_min:
            instruction = trial.pop(self._random.choice(self._sending))
            trial.insert(self._random.randrange(len(trial) + 1), instruction)

    # More instructions, or fewer.

    def add(self, trial: Trial, line: int | None = None) -> None:
        """Sends spare buses to a line in use. A bus that has an order is spare too, at a price."""
        pool, random = self._pool_with_spare(), self._random
        if pool is None or not (most := self._most_from(pool)):
            return
        if line is None:
            line = random.choice(list(self._lines) or self._problem.standard or self._problem.candidates)
        alike = [each for each in trial if each.line == line]
        model = random.choice(alike) if alike else EncodedInstruction(pool, 1, line, spacing_s=120)
        new = self._from(pool, model._replace(buses=1 + self._early(most), trips=NONE, delay_min=0))
        if self._has_room or self._merge(trial):
            trial.insert(random.randrange(len(trial) + 1), self._with_new_start(new))

    def remove(self, trial: Trial) -> None:
        if trial and not (self._random.random() < 0.6 and self._merge(trial)):
            del trial[self._random.randrange(len(trial))]

    def stand_down(self, trial: Trial) -> None:
        pool, station = (
            self._random.choice(self._told_pools),
            self._random.randrange(len(self._problem.arrays.room)),
        )
        if self._spare[pool]:
            trial.append(EncodedInstruction(pool, 1 + self._early(self._spare[pool]), NONE, place=station))

    # The lines that run.

    def respace_line(self, trial: Trial) -> None:
        """All its instructions get the next closer spacing, or the next wider."""
        line, step = trial[self._random.choice(self._sending)].line, self._random.choice((-1, 1))
        for n, each in enumerate(trial):
            if each.line == line and self._kinds[each.pool] == DEPOT:
                place = max(min(SPACINGS_S.index(each.spacing_s) + step, len(SPACINGS_S) - 1), 0)
                trial[n] = each._replace(spacing_s=SPACINGS_S[place])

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

    # What the moves are made of.

    def _with_new_start(self, instruction: EncodedInstruction) -> EncodedInstruction:
        """Of a few first stops drawn, the one that puts its buses among the fewest others of the line."""
        random, key = self._random, (instruction.line, empty_way_of(instruction))
        drawn = [
            self._rerouter.with_new_start(instruction, random)
            for _ in range(random.randint(1, PARAMS.start_draws))
        ]
        if len(drawn) == 1 or self._current is None:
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

    def _switch(self, trial: Trial, changes: dict[int, int]) -> None:
        """All the buses of these lines, those that need a new instruction for it too."""
        for pool in self._told_pools:
            if (line := self._problem.told_line[pool]) in changes and self._spare[pool]:
                ends = [EncodedInstruction(pool, (self._spare[pool] + way) // 2, line, way) for way in (0, 1)]
                trial += ends
        for n, each in enumerate(trial):
            if each.line in changes:
                trial[n] = self._rerouter.on(changes[each.line], each)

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
