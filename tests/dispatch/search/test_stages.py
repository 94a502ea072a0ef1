"""The search as a whole."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.search.chains import Annealer, SearchBudget, search_space
from busbridge.dispatch.search.construction import construct, design_of, within_limits
from busbridge.dispatch.search.moves.drawing import MOVE, make_move
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.solution import EncodedInstruction, SolutionArrays
from busbridge.dispatch.search.stages import find_instructions, recombined
from busbridge.dispatch.stage import dispatch, within_reach
from busbridge.dispatch.timetable import record_of
from busbridge.solver.native.kernel import Kernel
from tests.support.outage_files import dispatch_problem, generated_outage

SHORT = [{"after_min": 10, "probability": 0.4}, {"after_min": 32, "probability": 0.6}]


def in_mid_outage(seed):
    """With a trip under way, a queue, buses at work and a bus to borrow."""
    sizes = {"stations": 4, "lines": 6}
    plain = generated_outage(seed, **sizes)
    line = plain.lines[0]
    trip = {"line_id": line.id, "direction": "outbound", "stop": line.stops[1], "at_min": 2, "room": 30}
    was = Order(line.id, "outbound", line.stops[0], line.stops[0], line.stops[-1])
    out = Unit(80, {stop.id: 1 for stop in plain.stations}, on_road=True)
    units = [*[replace(out, was=was, told=True, move_cost=5)] * 2, replace(out, on_route=True, slack_min=3)]
    changes = {"endings": SHORT, "least_calls": seed % 2, "under_way": [trip], "waiting": {line.stops[0]: 90}}
    return dispatch_problem(seed, 5, units=units, **sizes, **changes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_interpreted_it_stays_in_bounds_and_costs_what_the_compiled_code_says(seed, monkeypatch):
    """Plain Python checks the indices that machine code does not."""
    problem = in_mid_outage(seed)
    with monkeypatch.context() as patch:
        patch.setattr(Kernel, "bind", lambda kernel, *given: partial(kernel.interpreted, *given))
        found = find_instructions(problem, [], SearchBudget(evaluations=60, seed=seed))
        slowly = record_of(problem, found.solution)
    quickly = record_of(problem, found.solution)
    assert found.cost < math.inf
    assert quickly.cost == pytest.approx(slowly.cost, rel=1e-9)
    assert quickly.departures == slowly.departures


def test_an_evaluation_that_is_given_up_leaves_nothing_behind_for_the_next():
    problem = dispatch_problem(0)
    found = find_instructions(problem, [], SearchBudget(evaluations=1500))
    assert found.cost < Annealer(problem).start(found.plain_shuttle).cost
    assert Annealer(problem).start(found.solution).cost == pytest.approx(found.cost, rel=1e-9)


def test_a_chain_holds_the_true_value_of_its_solution_after_neighbours_that_were_only_guessed():
    problem = dispatch_problem(1)
    annealer = Annealer(problem)
    chain = annealer.start(construct(problem, within_limits(problem, {problem.standard[0]: 20})))
    met = {
        current.solution: current.value.copy()
        for current in annealer.run(chain, PARAMS.race, SearchBudget(evaluations=600))
    }
    assert len(met) > 5
    for solution, value in met.items():
        assert Annealer(problem).start(solution).arrays.best.value == pytest.approx(value, rel=1e-9)


def test_a_budget_of_work_gives_one_result_and_another_seed_gives_another():
    budgets = (SearchBudget(evaluations=400, seed=seed) for seed in (0, 0, 1))
    first, again, other = (find_instructions(dispatch_problem(0), [], budget) for budget in budgets)
    assert first == again != other


@pytest.mark.parametrize("seed", range(4))
def test_every_move_gives_stops_that_its_line_has_and_buses_that_its_pool_has(seed):
    """The kernels do not check their indices."""
    problem, kinds, solution = in_mid_outage(seed), set(), ()
    move = make_move.bind(search_space(problem, seed))
    for kind in np.random.default_rng(seed).integers(len(MOVE), size=3000).tolist():
        move(arrays := SolutionArrays.of(solution, problem.most_rows), kind)
        trial = arrays.solution
        for pool, size in enumerate(problem.pools.size):
            assert sum(each.buses for each in trial if each.pool == pool) <= size
        for each in (each for each in trial if each.line >= 0):
            last = len(problem.lines.stops[each.line][0]) - 2
            assert 0 <= each.place <= last
            assert 0 <= max(each.outbound_from, each.inbound_from) <= last
        if trial != solution and problem.decode(trial)[0] < math.inf:
            solution = trial
            kinds.add(kind)
    assert kinds == set(MOVE)


@pytest.mark.parametrize("most", [2, 5, None])
@pytest.mark.parametrize("seed", range(3))
def test_a_design_becomes_instructions_within_the_limit(seed, most):
    problem = dispatch_problem(seed, max_instructions=most)
    other = max(set(problem.candidates) - {problem.standard[0]}, key=problem.lines.cycle_min.__getitem__)
    design = within_limits(problem, {problem.standard[0]: 14, other: 6})
    solution = construct(problem, design)
    assert problem.decode(solution)[0] < math.inf
    assert design_of(problem, solution).keys() == {share.line for share in design}
    assert sum(each.buses for each in solution) >= 16


def test_what_two_threads_changed_is_combined_unless_both_changed_one_instruction():
    a, b, c = (EncodedInstruction(pool, 3, 0) for pool in range(3))
    more, elsewhere = a._replace(buses=4), c._replace(way=1)
    assert recombined((a, b, c), (more, b, c), (a, b, elsewhere)) == (more, b, elsewhere)
    assert recombined((a, b, c), (more, b, c), (a._replace(way=1), b, c)) is None


def test_there_is_room_for_every_all_stops_line():
    problem = generated_outage(0, stations=7, lines=30, buses=24, max_lines=25)
    lines = tuple(line.model_copy(update={"standard": n < 20}) for n, line in enumerate(problem.lines))
    searched = type(dispatch_problem(0))(
        problem.model_copy(update={"lines": lines}), dispatch_problem(0).units
    )
    assert len(within_limits(searched, dict.fromkeys(searched.standard, 1))) == 20


def test_a_starved_search_sends_a_plain_shuttle_even_if_none_was_seen_to_pay():
    problem = dispatch_problem(0)
    costs = problem.problem.costs.model_copy(update={"per_packet": 1e5})
    dear = type(problem)(problem.problem.model_copy(update={"costs": costs}), problem.units)
    starved, fed = (
        dispatch(dear, [], budget) for budget in (SearchBudget(seconds=0), SearchBudget(evaluations=300))
    )
    assert (fed.starved, fed.record.units) == (False, 0)
    assert (starved.starved, starved.fell_back) == (True, True)
    assert list(starved.record.buses_by_line) == [problem.problem.lines[problem.standard[0]].id]
    assert all(each.place == 0 for each in starved.record.solution)


def test_a_search_with_no_time_left_builds_no_surrogate(monkeypatch):
    monkeypatch.delattr("busbridge.dispatch.search.stages.surrogates")
    found = find_instructions(dispatch_problem(0), [], SearchBudget(seconds=0))
    assert found.starved and found.solution


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("asked", [1, 99])
def test_the_least_service_is_lowered_to_the_calls_of_a_shuttle_with_every_bus(seed, asked):
    problem = in_mid_outage(seed).with_least_calls(asked)
    design = {line: problem.rules.max_buses * problem.lines.cycle_min[line] for line in problem.standard}
    shuttle = record_of(problem, construct(problem, within_limits(problem, design)))
    calls = shuttle.scenarios[0].calls[: problem.calls_by_min, problem.lines.needy].sum(axis=0).min()
    assert 1 < calls < 99
    assert within_reach(problem).least_calls == min(asked, calls)
