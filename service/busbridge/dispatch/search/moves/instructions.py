"""The moves that change one instruction or two, or add or remove one."""

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.decoding import DEPOT
from busbridge.dispatch.search.moves.base import MoveBase, Trial
from busbridge.dispatch.search.solution import (
    DELAYS_MIN,
    SPACINGS_S,
    EncodedInstruction,
)


class InstructionMoves(MoveBase):
    """They keep to the lines in use."""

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
