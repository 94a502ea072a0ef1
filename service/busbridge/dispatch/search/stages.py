"""The whole search: screen designs with the surrogate, anneal the best, and halve the field each round."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.annealing import Chain, Objective, SearchBudget, State, Value
from busbridge.dispatch.search.construction import construct, design_of, orders_in_force, within_limits
from busbridge.dispatch.search.moves import InstructionMoves
from busbridge.dispatch.search.objective import FullObjective
from busbridge.dispatch.search.params import PARAMS, RoundParams, Schedule
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.rerouting import Rerouter
from busbridge.dispatch.search.solution import LineDesign, Solution
from busbridge.dispatch.search.surrogate.moves import DesignMoves
from busbridge.dispatch.search.surrogate.objective import SurrogateObjective
from busbridge.dispatch.search.surrogate.setup import step_arrays

_SHUTTLE_SIZES = (1, 0.5, 0.25)
"""Of the buses that the all-stops lines could have."""
_MAIN_SHARE = 0.12
"""A line with so many of a design's buses is a main one."""
_OF_A_KIND = 3
"""The most designs with the same main lines that go on from the screening."""


@dataclass(frozen=True)
class SearchResult:
    solution: Solution
    cost: float
    """With its penalties. Infinite if no solution keeps every rule."""
    plain_shuttle: Solution | None = None
    """The best of those that were made by rule, if any keeps every rule."""
    starved: bool = False
    """There was too little time for the result to say what can be done."""


def find_instructions(
    problem: DispatchProblem,
    designs: Sequence[Mapping[str, int]],
    budget: SearchBudget,
    starts: Sequence[Solution] = (),
) -> SearchResult:
    """The best solution found within the budget.

    It is never dearer than no buses, or than the orders in force, a plain shuttle or one of `starts`, if that
    keeps the rules. `designs` give buses by line id, the most promising first.
    """
    search, rules = _Search(problem, budget), problem.rules
    no_buses = construct(problem, ())
    if not (rules.max_buses and rules.max_lines and problem.candidates):
        return SearchResult(no_buses, _without_buses(problem))
    given = search.chains(
        each for each in (*starts, orders_in_force(problem), ()) if design_of(problem, each)
    )
    shuttles = search.chains(_plain_shuttles(problem))
    shuttle = min(shuttles, key=lambda chain: chain.rank, default=None)
    plain = shuttle.best if shuttle and not shuttle.best_value.missing_calls else None
    seeds = [
        within_limits(problem, {problem.line_numbers[k]: n for k, n in each.items()}) for each in designs
    ]
    seeds += [within_limits(problem, design_of(problem, each.best)) for each in (*given, shuttle) if each]
    seeds = list(dict.fromkeys(filter(None, seeds))) or [within_limits(problem, {problem.candidates[0]: 4})]
    chains = [
        *given,
        *shuttles,
        *search.anneal(search.screen(seeds), seeds, [*given, *filter(None, [shuttle])]),
    ]
    found = [(chain.best_value.cost, chain.best) for chain in chains if not chain.best_value.missing_calls]
    cost, solution = min([(_without_buses(problem), no_buses), *found], key=lambda each: each[0])
    return SearchResult(solution, cost, plain, starved=search.evaluations < PARAMS.least_evaluations)


def _without_buses(problem: DispatchProblem) -> float:
    if any(line.required for line in problem.problem.lines) and len(problem.rules.required):
        return math.inf
    stood_down = problem.was.line[: len(problem.units)] != NONE
    return problem.idle_cost + float(problem.pools.move_cost @ stood_down)


def _plain_shuttles(problem: DispatchProblem) -> list[Solution]:
    cycles_min = {line: problem.lines.cycle_min[line] for line in problem.standard}
    most = min(problem.rules.max_buses, sum(map(problem.most_buses, cycles_min)))
    shuttles = []
    for size in _SHUTTLE_SIZES if cycles_min else ():
        buses_per_min = size * most / sum(cycles_min.values())
        design = within_limits(problem, {line: buses_per_min * cycle for line, cycle in cycles_min.items()})
        shuttles.append(construct(problem, design, plain_spacing_s=math.ceil(60 / buses_per_min)))
    return shuttles


class _Search:
    """Hands out the budget. Threads meet only between rounds, so a budget of work gives one result."""

    def __init__(self, problem: DispatchProblem, budget: SearchBudget) -> None:
        self._problem, self._budget, self._began = problem, budget, time.monotonic()
        self._seeds, self._given = count(1000 * budget.seed), 0.0
        self._objectives = [FullObjective(problem) for _ in range(PARAMS.threads)]
        self._rerouter = Rerouter(problem)
        self._designs: list[LineDesign] = []
        self._pricing_s = 0.0

    @property
    def evaluations(self) -> float:
        return sum(objective.evaluations for objective in self._objectives)

    def chains(self, solutions: Iterable[Solution]) -> list[Chain[Solution]]:
        """One from each solution that keeps to the limits. However small the budget, they are all priced."""
        began = time.monotonic()
        priced = [(each, self._objectives[0].value(each)) for each in dict.fromkeys(solutions)]
        self._pricing_s += time.monotonic() - began
        return [self._chain(solution, value) for solution, value in priced if value]

    def screen(self, seeds: Sequence[LineDesign]) -> list[LineDesign]:
        """The best designs by the surrogate, the best first. Many short chains find more than a few long."""
        problem, params = self._problem, PARAMS.screening
        if len(problem.candidates) == 1:
            params = replace(params, share=params.share / 8, most_chains=PARAMS.threads)
        steps, moves = step_arrays(problem.arrays, problem.buses, problem.nearness_min), DesignMoves(problem)
        objectives = [SurrogateObjective(problem, steps) for _ in range(PARAMS.threads)]
        priced = [(seed, value) for seed in seeds if (value := objectives[0].value(seed))]
        priced.sort(key=lambda each: each[1].cost)
        chains = [
            Chain(*priced[n % len(priced)], moves, next(self._seeds)) for n in range(self._field(params))
        ]
        self._run(chains, objectives, params.schedule, params.share)
        found = [(v.cost, d) for chain in chains for d, v in chain.seen.items() if v and not v.missing_calls]
        kinds: dict[object, dict[object, LineDesign]] = {}
        for _, design in sorted(found):
            buses = sum(share.buses for share in design)
            kind = kinds.setdefault(tuple(s.line for s in design if s.buses > _MAIN_SHARE * buses), {})
            lines = tuple(share.line for share in design)
            if len(kind) < _OF_A_KIND and lines not in kind:
                kind[lines] = design
                self._designs.append(design)
        return self._designs

    def anneal(
        self, screened: Sequence[LineDesign], seeds: Sequence[LineDesign], others: Sequence[Chain[Solution]]
    ) -> list[Chain[Solution]]:
        """Successive halving: the dearer half drops out after each round. The last runs on every thread."""
        params = PARAMS.first_round
        size = self._field(params)
        designs = [*screened[: 2 * size], *seeds]
        chains = [
            *others,
            *self.chains(construct(self._problem, design) for design in self._in_time(designs)),
        ]
        field = self._distinct(chains)[:size]
        rounds = math.ceil(math.log2(size / PARAMS.threads)) + 2
        for n in range(rounds if field else 0):
            best = field[0]
            field += [self._chain(best.best, best.best_value) for _ in range(PARAMS.threads - len(field))]
            share = (1 - self._given) / (rounds - n)
            self._run(field, self._objectives, params.schedule, share, (n / rounds, (n + 1) / rounds))
            chains += field
            field = self._distinct(field)[: math.ceil(len(field) / 2)]
        return chains

    def _in_time(self, designs: Sequence[LineDesign]) -> Iterator[LineDesign]:
        """The first, and then more while the budget lasts."""
        for n, design in enumerate(designs):
            if not n or time.monotonic() < self._began + self._budget.seconds / 2:
                yield design

    def _chain(self, solution: Solution, value: Value) -> Chain[Solution]:
        moves = InstructionMoves(self._problem, self._rerouter, self._designs)
        return Chain(solution, value, moves, next(self._seeds))

    def _distinct(self, chains: Sequence[Chain[Solution]]) -> list[Chain[Solution]]:
        """The best of each set of lines, the best first. A missing call counts as it does at the outset."""
        per_call = PARAMS.first_round.schedule.per_missing_call[0] * self._problem.scale / 1000
        best: dict[frozenset[int], Chain[Solution]] = {}
        for chain in sorted(
            chains, key=lambda it: it.best_value.cost + per_call * it.best_value.missing_calls
        ):
            best.setdefault(frozenset(design_of(self._problem, chain.best)), chain)
        return list(best.values())

    def _field(self, params: RoundParams) -> int:
        """How many chains the budget allows. Each thread has the same number."""
        each_thread = self._budget.evaluations
        if math.isinf(each_thread):
            each_thread = self._budget.seconds * self.evaluations / max(self._pricing_s, 1e-6)
        chains = min(params.share * each_thread / params.evaluations, params.most_chains / PARAMS.threads)
        return PARAMS.threads * max(int(chains), 1)

    def _run(
        self,
        chains: Sequence[Chain[State]],
        objectives: Sequence[Objective[State]],
        schedule: Schedule,
        share: float,
        part: tuple[float, float] = (0, 1),
    ) -> None:
        self._given += share
        ends_at, threads = self._began + self._given * self._budget.seconds, PARAMS.threads
        each = self._budget * (share / math.ceil(len(chains) / threads))

        def in_turn(thread: int) -> None:
            mine = chains[thread::threads]
            for n, chain in enumerate(mine):
                seconds = (ends_at - time.monotonic()) / (len(mine) - n)
                if seconds > 0:
                    chain.run(
                        objectives[thread],
                        self._problem.scale,
                        schedule,
                        replace(each, seconds=seconds),
                        part,
                    )

        if time.monotonic() < ends_at:
            with ThreadPoolExecutor(threads, thread_name_prefix="orders") as helpers:
                list(helpers.map(in_turn, range(threads)))
