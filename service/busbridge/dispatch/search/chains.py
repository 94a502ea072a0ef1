"""A chain is one run of simulated annealing. An annealer runs chains on one thread, within a budget."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.evaluation.setup import workspace_for
from busbridge.dispatch.search.acceptance import ChainArrays
from busbridge.dispatch.search.annealing import PricingChecks, anneal_instructions
from busbridge.dispatch.search.decoding import OUT
from busbridge.dispatch.search.moves.base import POOL, PRIME, SearchSpace, Stock
from busbridge.dispatch.search.params import PARAMS, MoveWeights, StageParams
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import COST, MISSING_CALLS, Solution, SolutionArrays, copy_solution
from busbridge.dispatch.search.surrogate.annealing import anneal_designs
from busbridge.dispatch.search.surrogate.arrays import SurrogateObjective

_REMEMBERED = 8191
_TEMPERATURES = 24
"""The steps in which a stage cools."""
_LONGEST_CALL_S, _MOST_WORK = 0.01, 50
"""A kernel returns this often, so that the clock is read and a search can be cancelled."""


@dataclass(frozen=True)
class SearchBudget:
    """How long to search: seconds; or else scenarios evaluated by each thread, so that the result repeats."""

    seconds: float = math.inf
    evaluations: float = math.inf
    seed: int = 0
    cancelled: Callable[[], bool] = bool

    def __mul__(self, share: float) -> "SearchBudget":
        share = max(share, 1e-9)
        return replace(self, seconds=self.seconds * share, evaluations=self.evaluations * share)


class Chain:
    """One run of annealing. It can be stopped, and taken up again at a lower temperature."""

    def __init__(self, start: Solution, most_rows: int, parts: int, weights: MoveWeights) -> None:
        self.arrays = ChainArrays(
            current=SolutionArrays.of(start, most_rows, parts),
            best=SolutionArrays.of(start, most_rows, parts),
            trial=SolutionArrays.of(start, most_rows, parts),
            settings=np.ones(5),
            tried=np.zeros((_REMEMBERED, 3)),
            accepted=np.zeros(1, np.int64),
            weights=np.cumsum(weights, dtype=float),
            errors=np.full(len(weights), 2.0),
        )

    @property
    def best(self) -> Solution:
        return self.arrays.best.solution

    @property
    def cost(self) -> float:
        """Of the best solution, with its penalties. Infinite if it breaks a limit."""
        return float(self.arrays.best.value[COST])

    @property
    def missing_calls(self) -> float:
        return float(self.arrays.best.value[MISSING_CALLS])

    def move_to(self, solution: SolutionArrays) -> None:
        if solution is not self.arrays.current:
            self.arrays.accepted[0] += solution.value[COST] != self.arrays.current.value[COST]
            copy_solution(solution, self.arrays.current)


class Annealer:
    """Prices solutions and runs chains. Each thread needs its own. Given a surrogate, it works on designs."""

    def __init__(
        self, problem: DispatchProblem, seed: int = 0, surrogate: SurrogateObjective | None = None
    ) -> None:
        self._problem, self._space = problem, search_space(problem, seed, designing=surrogate is not None)
        self._kernel = (
            anneal_designs.bind(surrogate, problem.rules) if surrogate else _instruction_kernel(problem)
        )
        weights = PARAMS.design_moves if surrogate else PARAMS.instruction_moves
        self._weights = weights if problem.told_by_line else weights._replace(stand_down=0)
        self.evaluations = self._seconds = 0.0

    @property
    def per_second(self) -> float:
        """The scenarios that it has evaluated in a second, so far."""
        return max(self.evaluations, 1) / max(self._seconds, 1e-4)

    def favour(self, lines: Sequence[int]) -> None:
        """Moves will try these lines more often than others."""
        self._space = self._space._replace(favourites=np.array(lines, np.int64))

    def start(self, solution: Solution) -> Chain:
        parts = len(self._problem.arrays.scenario_chance) + len(PARAMS.rejection.checkpoints)
        chain = Chain(solution, self._problem.most_rows, parts, self._weights)
        self._call(chain)
        return chain

    def run(
        self, chain: Chain, stage: StageParams, budget: SearchBudget, part: tuple[float, float] = (0, 1)
    ) -> Iterator[SolutionArrays]:
        """Goes through that part of the stage's cooling, and yields the current solution now and then."""
        began, before, scale = time.monotonic(), self.evaluations, self._problem.scale
        step = 1 / math.ceil(_TEMPERATURES * (part[1] - part[0]))
        while not budget.cancelled():
            done = max(
                (time.monotonic() - began) / budget.seconds, (self.evaluations - before) / budget.evaluations
            )
            if done >= 1:
                return
            share, unit = min(step, 1 - done), max(min(chain.cost, scale), 0.1 * scale) / 1000
            work = min(share * budget.evaluations, _MOST_WORK / (10 if self._space.designing else 1))
            if budget.seconds < math.inf:
                work = min(work, self.per_second * min(share * budget.seconds, _LONGEST_CALL_S))
            progress = part[0] + (done + share / 2) * (part[1] - part[0])
            cooled = (a * (b / a) ** progress for a, b in (stage.temperature, stage.per_missing_call))
            chain.arrays.settings[:] = work, *(unit * each for each in (*cooled, stage.drift, 1))
            self._call(chain)
            yield chain.arrays.current

    def _call(self, chain: Chain) -> None:
        began = time.monotonic()
        self.evaluations += self._kernel(self._space, chain.arrays)
        self._seconds += time.monotonic() - began


def search_space(problem: DispatchProblem, seed: int = 0, *, designing: bool = False) -> SearchSpace:
    """For designs, all the buses are one pool, and each line is one instruction."""
    rules, most = problem.rules, problem.rules.max_instructions
    pools = [*zip(problem.pools.kind, problem.pools.size, problem.told_line, strict=True)]
    if designing:
        pools, most = [(OUT, rules.max_buses, NONE)], min(rules.max_lines, most)
    random = np.array([Random(seed).randrange(1, PRIME)])
    return SearchSpace(
        stock=Stock(np.array(pools, POOL), rules.max_buses, most, rules.latest_call_min, random),
        lines=problem.lines.arrays,
        candidates=np.array(problem.candidates, np.int64),
        favourites=np.zeros(0, np.int64),
        soonest_min=problem.soonest_min,
        instruction_min=rules.instruction_min,
        latest_start_min=rules.latest_start_min,
        designing=designing,
    )


def _instruction_kernel(problem: DispatchProblem) -> Callable[..., float]:
    outage, rejection = problem.arrays, PARAMS.rejection
    margins = {
        max(round(part * len(outage.remaining_min)), 1): margin * problem.scale / 1000
        for part, margin in zip(rejection.checkpoints, rejection.margins, strict=True)
    }
    checks = PricingChecks(
        needy=problem.lines.needy,
        least_calls=problem.least_calls,
        calls_by_min=problem.calls_by_min,
        checkpoints=np.array(list(margins)),
        margins=np.array(list(margins.values())),
        likeness=rejection.likeness,
        caution=rejection.caution,
        lasting=np.array([max(outage.ending_chance[minute:].sum(), 0.05) for minute in margins]),
        chances=outage.scenario_chance,
    )
    lines = problem.rules.max_lines + len({trip.line_id for trip in problem.outage.under_way})
    work = workspace_for(outage, problem.buses, lines)
    return anneal_instructions.bind(outage, problem.for_kernels, checks, problem.decoding_space(), work)
