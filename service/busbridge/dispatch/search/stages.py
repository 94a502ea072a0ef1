"""The whole search: screen designs with the surrogate, anneal the best, and halve the field each round."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.annealing import Chain, Objective, SearchBudget, State, Value
from busbridge.dispatch.search.construction import construct, design_of, orders_in_force, within_limits
from busbridge.dispatch.search.moves.proposing import MoveProposer, recombined
from busbridge.dispatch.search.moves.rerouting import Rerouter
from busbridge.dispatch.search.objective import FullObjective
from busbridge.dispatch.search.params import PARAMS, RoundParams, Schedule, StartParams
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import LineDesign, Solution
from busbridge.dispatch.search.surrogate.moves import DesignMoves
from busbridge.dispatch.search.surrogate.objective import SurrogateObjective
from busbridge.dispatch.search.surrogate.setup import step_arrays

_SHUTTLE_SIZES = (1, 0.5, 0.25)
"""Of the buses that the all-stops lines could have."""
_PLAIN = StartParams(boarders=0, haste=0.1, crowding=0, turns=1, spacing=1, ends_only=True)
"""To each end in turn."""
_MOVE_S = 5e-5
"""About what it takes to make a move."""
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
    no_buses, rules = construct(problem, ()), problem.rules
    if not (rules.max_buses and rules.max_lines and problem.candidates):
        return SearchResult(no_buses, _without_buses(problem))
    with ThreadPoolExecutor(PARAMS.threads, thread_name_prefix="orders") as threads:
        search = _Search(problem, budget, threads)
        given = [each for each in (*starts, orders_in_force(problem), ()) if design_of(problem, each)]
        shuttle = sorted(search.chains(_plain_shuttles(problem)), key=lambda chain: chain.rank)[:1]
        plain = next((chain.best for chain in shuttle if not chain.best_value.missing_calls), None)
        chains = [*search.chains(given), *shuttle]
        known = [chain.best for chain in chains]
        seeds = [within_limits(problem, {problem.line_numbers[k]: n for k, n in x.items()}) for x in designs]
        seeds += [within_limits(problem, design_of(problem, each)) for each in known]
        seeds = list(dict.fromkeys(filter(None, seeds))) or [
            within_limits(problem, {problem.candidates[0]: 4})
        ]
        search.gauge(known[-1] if known else construct(problem, seeds[0]))
        screened = search.screen(seeds)
        chains = search.race([*screened[:1], *seeds[:1], *screened[1:], *seeds[1:]], chains)
        chains += search.finish(chains) if chains else []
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
        shuttles.append(construct(problem, design, _PLAIN))
    return shuttles


class _Search:
    """Hands out the budget. Threads meet only between rounds, so a budget of work gives one result."""

    def __init__(self, problem: DispatchProblem, budget: SearchBudget, threads: Executor) -> None:
        self._problem, self._budget, self._threads, self._began = problem, budget, threads, time.monotonic()
        self._seeds, self._given = count(1000 * budget.seed), 0.0
        self._full = [FullObjective(problem) for _ in range(PARAMS.threads)]
        self._rerouter = Rerouter(problem)
        self._designs: list[LineDesign] = []
        self._each_thread = budget.evaluations
        """How many scenarios a thread can evaluate within the budget."""

    @property
    def evaluations(self) -> float:
        return sum(objective.evaluations for objective in self._full)

    def chains(self, solutions: Iterable[Solution]) -> list[Chain[Solution]]:
        """One from each solution that keeps to the limits. However small the budget, they are all priced."""
        priced = [(each, self._full[0].value(each)) for each in dict.fromkeys(solutions)]
        return [self._chain(solution, value) for solution, value in priced if value]

    def gauge(self, solution: Solution) -> None:
        """Times an evaluation, to tell how many the budget allows."""
        if math.isinf(self._budget.evaluations):
            began, before = time.monotonic(), self.evaluations
            self._full[0].value(solution)
            each_s = (time.monotonic() - began) / max(self.evaluations - before, 1) + _MOVE_S
            self._each_thread = self._budget.seconds / each_s

    def screen(self, seeds: Sequence[LineDesign]) -> list[LineDesign]:
        """The best designs by the surrogate, the best first. Many short chains find more than a few long."""
        problem, params = self._problem.in_mean_scenario(), PARAMS.screening
        if len(problem.candidates) == 1:
            params = replace(params, share=params.share / 8, most_chains=PARAMS.threads)
        steps = step_arrays(problem.arrays, problem.buses, problem.nearness_min)
        objectives = [SurrogateObjective(problem, steps) for _ in range(PARAMS.threads)]
        priced = [(seed, value) for seed in seeds if (value := objectives[0].value(seed))]
        priced.sort(key=lambda each: each[1].cost)
        chains = [
            Chain(*priced[n % len(priced)], DesignMoves(problem, next(self._seeds)), next(self._seeds))
            for n in range(self._field(params))
        ]
        self._run(chains, objectives, params.schedule, self._share(params))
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

    def race(self, designs: Sequence[LineDesign], others: Sequence[Chain[Solution]]) -> list[Chain[Solution]]:
        """Successive halving from the first designs: the dearer half drops out after each round."""
        params, size = PARAMS.race, self._field(PARAMS.race)
        ends_at = self._began + self._budget.seconds * (self._given + params.share / 4)
        in_time = (each for n, each in enumerate(designs[: 2 * size]) if not n or time.monotonic() < ends_at)
        field = chains = [*others, *self.chains(construct(self._problem, design) for design in in_time)]
        rounds = math.ceil(math.log2(size / PARAMS.threads)) + 1
        for n in range(rounds):
            field = self._distinct(field)[: max(math.ceil(size / 2**n), PARAMS.threads)]
            self._run(
                field, self._full, params.schedule, params.share / rounds, (n / rounds, (n + 1) / rounds)
            )
        return chains

    def finish(self, field: Sequence[Chain[Solution]]) -> list[Chain[Solution]]:
        """Anneals the best on both threads. They meet often, and go on from the best of what they found."""
        params, best = PARAMS.finish, self._distinct(field)[0]
        chains = [self._chain(best.best, best.best_value) for _ in range(PARAMS.threads)]
        share = 1 - self._given
        legs = max(min(int(share * self._each_thread / params.evaluations), params.most_chains), 1)
        for leg in range(legs):
            parent = chains[0].current
            self._run(chains, self._full, params.schedule, share / legs, (leg / legs, (leg + 1) / legs))
            found = [(chain.value, chain.current) for chain in chains]
            child = recombined(parent, *(chain.current for chain in chains))
            if child and time.monotonic() < self._began + self._budget.seconds:
                found += [(value, child)] if (value := self._full[0].value(child)) else []
            value, solution = min(found, key=lambda each: self._with_missing_calls(each[0]))
            for chain in chains:
                chain.move_to(solution, value)
        return chains

    def _chain(self, solution: Solution, value: Value) -> Chain[Solution]:
        moves = MoveProposer(self._problem, self._rerouter, self._designs, next(self._seeds))
        return Chain(solution, value, moves, next(self._seeds))

    def _with_missing_calls(self, value: Value) -> float:
        per_call = PARAMS.finish.schedule.per_missing_call[0] * self._problem.scale / 1000
        return value.cost + per_call * value.missing_calls

    def _distinct(self, chains: Sequence[Chain[Solution]]) -> list[Chain[Solution]]:
        """The best of each set of lines, the best first."""
        best: dict[frozenset[int], Chain[Solution]] = {}
        for chain in sorted(chains, key=lambda it: self._with_missing_calls(it.best_value)):
            best.setdefault(frozenset(design_of(self._problem, chain.best)), chain)
        return list(best.values())

    def _field(self, params: RoundParams) -> int:
        """How many chains the budget allows. Each thread has the same number."""
        chains = min(
            params.share * self._each_thread / params.evaluations, params.most_chains / PARAMS.threads
        )
        return PARAMS.threads * max(int(chains), 1)

    def _share(self, params: RoundParams) -> float:
        """Of the budget: no more than its chains can use."""
        return min(
            params.share, params.evaluations * params.most_chains / PARAMS.threads / max(self._each_thread, 1)
        )

    def _run(
        self,
        chains: Sequence[Chain[State]],
        objectives: Sequence[Objective[State]],
        schedule: Schedule,
        share: float,
        part: tuple[float, float] = (0, 1),
    ) -> None:
        if not chains:
            return
        self._given += share
        ends_at, threads = self._began + self._given * self._budget.seconds, PARAMS.threads
        each = self._budget * (share / math.ceil(len(chains) / threads))

        def in_turn(thread: int) -> None:
            mine = chains[thread::threads]
            for n, chain in enumerate(mine):
                seconds = (ends_at - time.monotonic()) / (len(mine) - n)
                if seconds > 0:
                    budget = replace(each, seconds=seconds)
                    chain.run(objectives[thread], self._problem.scale, schedule, budget, part)

        if time.monotonic() < ends_at:
            list(self._threads.map(in_turn, range(threads)))
