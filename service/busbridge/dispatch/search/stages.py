"""The search has four stages: screen designs by the surrogate, race the best, reheat two, finish one."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.chains import Annealer, Chain, SearchBudget
from busbridge.dispatch.search.construction import construct, design_of, orders_in_force, within_limits
from busbridge.dispatch.search.params import PARAMS, StageParams
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import COST, MISSING_CALLS, LineDesign, Solution, SolutionArrays
from busbridge.dispatch.search.surrogate.setup import surrogates


@dataclass(frozen=True)
class SearchResult:
    """The best solution that a search found."""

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
        shuttle = sorted(search.chains(_plain_shuttles(problem)), key=lambda it: (it.missing_calls, it.cost))
        plain = next((chain.best for chain in shuttle if not chain.missing_calls), None)
        chains = [*search.chains(given), *shuttle[:1]]
        wanted = [{problem.line_numbers[k]: n for k, n in design.items()} for design in designs]
        wanted += [design_of(problem, chain.best) for chain in chains]
        seeds = [seed for seed in dict.fromkeys(within_limits(problem, each) for each in wanted) if seed]
        seeds = seeds or [within_limits(problem, {problem.candidates[0]: 4})]
        chains = chains or search.chains([construct(problem, seeds[0])])
        screened = search.screen(seeds) if search.has_time else []
        chains = search.race([*screened[:1], *seeds[:1], *screened[1:], *seeds[1:]], chains)
        if chains and search.has_time:
            chains += search.reheat(chains)
            chains += search.finish(chains)
    found = [(chain.cost, chain.best) for chain in chains if not chain.missing_calls]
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
    for size in PARAMS.shuttle_sizes if cycles_min else ():
        buses_per_min = size * most / sum(cycles_min.values())
        design = within_limits(problem, {line: buses_per_min * cycle for line, cycle in cycles_min.items()})
        shuttles.append(construct(problem, design, PARAMS.plain_starts))
    return shuttles


def _varied(found: Iterable[tuple[float, LineDesign]]) -> list[LineDesign]:
    """The best design for each set of lines, the best first. Those much like a better one come later."""
    ranked: dict[object, tuple[float, LineDesign]] = {}
    alike = Counter[object]()
    for cost, design in sorted(found):
        if (lines := tuple(share.line for share in design)) not in ranked:
            least = PARAMS.main_share * sum(share.buses for share in design)
            main = tuple(share.line for share in design if share.buses > least)
            ranked[lines] = cost + abs(cost) * alike[main] * PARAMS.sameness / 1000, design
            alike[main] += 1
    return [design for _, design in sorted(ranked.values())]


def recombined(parent: Solution, first: Solution, second: Solution) -> Solution | None:
    """The changes that both have made to the parent. None unless each has changed other instructions."""
    taken_out, put_in = set(parent) - set(second), set(second) - set(parent)
    if first == parent or not (taken_out or put_in) or not taken_out <= set(first):
        return None
    child = [each for each in first if each not in taken_out]
    for n, each in enumerate(second):
        if each in put_in:
            child.insert(n, each)
    return tuple(sorted(child, key=lambda each: each.delay_min))


class _Search:
    """Hands out the budget. Threads meet only between rounds, so a budget of work gives one result."""

    def __init__(self, problem: DispatchProblem, budget: SearchBudget, threads: Executor) -> None:
        self._problem, self._budget, self._threads, self._began = problem, budget, threads, time.monotonic()
        self._annealers = [Annealer(problem, 4 * budget.seed + n) for n in range(PARAMS.threads)]
        self._given = 0.0

    @property
    def evaluations(self) -> float:
        return sum(annealer.evaluations for annealer in self._annealers)

    @property
    def has_time(self) -> bool:
        return self._seconds_left(1) > 0

    def chains(self, solutions: Iterable[Solution]) -> list[Chain]:
        """One from each solution that keeps to the limits. However small the budget, they are all priced."""
        chains = map(self._annealers[0].start, dict.fromkeys(solutions))
        return [chain for chain in chains if chain.cost < math.inf]

    def screen(self, seeds: Sequence[LineDesign]) -> list[LineDesign]:
        """The best designs by the surrogate, the best first. Many short chains find more than a few long."""
        problem, stage = self._problem, PARAMS.screening
        if len(problem.candidates) == 1:
            stage = replace(stage, share=stage.share / 8, most_chains=PARAMS.threads)
        objectives = enumerate(surrogates(problem, PARAMS.threads), 4 * self._budget.seed + 2)
        annealers = [Annealer(problem, seed, objective) for seed, objective in objectives]
        seeds = sorted(seeds, key=lambda seed: annealers[0].start(seed).cost)
        chains = [annealers[0].start(seeds[n % len(seeds)]) for n in range(self._field(stage))]
        needed = PARAMS.most_screening / self._each_thread
        found = self._run(chains, annealers, stage, min(stage.share, needed), keep=True)
        designs = _varied([*found, *((it.cost, it.best) for it in chains if not it.missing_calls)])
        for annealer in self._annealers:
            annealer.favour(list(dict.fromkeys(share.line for design in designs for share in design)))
        return designs

    def race(self, designs: Sequence[LineDesign], others: Sequence[Chain]) -> list[Chain]:
        """Successive halving from the first designs: the dearer half drops out after each round."""
        stage, size = PARAMS.race, self._field(PARAMS.race)
        ends_at, chains = self._began + self._budget.seconds * (self._given + stage.share / 4), [*others]
        for n, design in enumerate(designs[: 2 * size]):
            if not n or time.monotonic() < ends_at:
                chains += self.chains([construct(self._problem, design)])
        field, rounds = chains, max(math.ceil(math.log2(size / PARAMS.threads)), 1)
        for n in range(rounds):
            field = self._distinct(field)[: max(math.ceil(size / 2**n), PARAMS.threads)]
            self._run(field, self._annealers, stage, stage.share / rounds, (n / rounds, (n + 1) / rounds))
        return chains

    def reheat(self, field: Sequence[Chain]) -> list[Chain]:
        """The longer a chain is, the higher the temperature from which it has time to cool."""
        stage = PARAMS.reheating
        chains = self._distinct(field)[: stage.most_chains]
        if len(chains) < stage.most_chains:
            chains += self.chains([chains[0].best])
        length = math.sqrt(stage.share * self._each_thread / stage.evaluations)
        hottest, coolest = stage.temperature
        stage = replace(stage, temperature=(max(hottest * min(length, 1), 2 * coolest), coolest))
        self._run(chains, self._annealers, stage, stage.share * min(3 * length, 1))
        return chains

    def finish(self, field: Sequence[Chain]) -> list[Chain]:
        """Anneals the best on both threads. They meet often, and go on from the best of what they found."""
        stage, share, winner = PARAMS.finish, 1 - self._given, self._distinct(field)[0]
        winner.move_to(winner.arrays.best)
        chains, children = [winner, *self.chains([winner.best])], list[Chain]()
        legs = max(min(int(share * self._each_thread / stage.evaluations), stage.most_chains), 1)
        for leg in range(legs):
            parent = winner.arrays.current.solution
            self._run(chains, self._annealers, stage, share / legs, (leg / legs, (leg + 1) / legs))
            child = recombined(parent, *(chain.arrays.current.solution for chain in chains))
            born = self.chains([child]) if child and self.has_time else []
            children = self._distinct([*children, *born])[:1]
            best = min((chain.arrays.current for chain in (*chains, *born)), key=self._with_missing_calls)
            for chain in chains:
                chain.move_to(best)
        return [*chains, *children]

    @property
    def _each_thread(self) -> float:
        """How many scenarios a thread can evaluate within the budget."""
        by_clock = self._budget.seconds * self._annealers[0].per_second
        return max(min(self._budget.evaluations, by_clock), 1)

    def _seconds_left(self, share: float) -> float:
        return self._began + share * self._budget.seconds - time.monotonic()

    def _with_missing_calls(self, solution: SolutionArrays) -> float:
        per_call = PARAMS.finish.per_missing_call[0] * self._problem.scale / 1000
        return float(solution.value[COST] + per_call * solution.value[MISSING_CALLS])

    def _distinct(self, chains: Sequence[Chain]) -> list[Chain]:
        """The best of each set of lines, the best first."""
        best: dict[frozenset[int], Chain] = {}
        for chain in sorted(chains, key=lambda it: self._with_missing_calls(it.arrays.best)):
            best.setdefault(frozenset(design_of(self._problem, chain.best)), chain)
        return list(best.values())

    def _field(self, stage: StageParams) -> int:
        """How many chains the budget allows. Each thread has the same number."""
        chains = min(stage.share * self._each_thread / stage.evaluations, stage.most_chains / PARAMS.threads)
        return PARAMS.threads * max(int(chains), 1)

    def _run(
        self,
        chains: Sequence[Chain],
        annealers: Sequence[Annealer],
        stage: StageParams,
        share: float,
        part: tuple[float, float] = (0, 1),
        *,
        keep: bool = False,
    ) -> list[tuple[float, Solution]]:
        """Gives the chains that share of the budget. With `keep`, returns solutions that they met."""
        self._given += share
        each = self._budget * (share / max(math.ceil(len(chains) / len(annealers)), 1))

        def in_turn(thread: int) -> list[tuple[float, Solution]]:
            mine, met = chains[thread :: len(annealers)], []
            for n, chain in enumerate(mine):
                if (seconds := self._seconds_left(self._given) / (len(mine) - n)) > 0:
                    for current in annealers[thread].run(chain, stage, replace(each, seconds=seconds), part):
                        if keep and not current.value[MISSING_CALLS]:
                            met.append((float(current.value[COST]), current.solution))
            return met

        if self._seconds_left(self._given) <= 0:
            return []
        return [found for met in self._threads.map(in_turn, range(len(annealers))) for found in met]
