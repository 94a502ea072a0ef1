"""The search as a whole."""

import math
from dataclasses import replace

import pytest

from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.search.annealing import SearchBudget
from busbridge.dispatch.search.construction import construct, design_of, within_limits
from busbridge.dispatch.search.decoding import decode
from busbridge.dispatch.search.moves.proposing import MoveProposer, recombined
from busbridge.dispatch.search.moves.rerouting import Rerouter
from busbridge.dispatch.search.objective import Decoder, FullObjective
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.solution import EncodedInstruction
from busbridge.dispatch.search.stages import find_instructions
from busbridge.dispatch.search.surrogate.scenario import estimate_scenario
from busbridge.dispatch.stage import dispatch
from busbridge.dispatch.timetable import record_of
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
        for kernel in (decode, evaluate_scenario, estimate_scenario):
            patch.setattr(kernel, "bind", lambda *given, run=kernel.interpreted: lambda: run(*given))
        found = find_instructions(problem, [], SearchBudget(evaluations=60, seed=seed))
        slowly = record_of(problem, found.solution)
    quickly = record_of(problem, found.solution)
    assert found.cost < math.inf
    assert quickly.cost == pytest.approx(slowly.cost, rel=1e-9)
    assert quickly.departures == slowly.departures


def test_an_evaluation_that_is_given_up_leaves_nothing_behind_for_the_next():
    problem = dispatch_problem(0)
    found = find_instructions(problem, [], SearchBudget(evaluations=1500))
    assert found.cost < FullObjective(problem).value(found.plain_shuttle).cost
    assert FullObjective(problem).value(found.solution).cost == pytest.approx(found.cost, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_every_move_gives_stops_that_its_line_has(seed):
    """The kernels do not check their indices."""
    problem, kinds = in_mid_outage(seed), set()
    designs = [within_limits(problem, {line: 2, 0: 3}) for line in problem.candidates]
    moves, decoder, solution = MoveProposer(problem, Rerouter(problem), designs, seed), Decoder(problem), ()
    for _ in range(3000):
        kind, trial = moves(solution)
        for each in (each for each in trial if each.line >= 0):
            last = len(problem.lines.stops[each.line][0]) - 2
            assert 0 <= each.place <= last
            assert 0 <= max(each.outbound_from, each.inbound_from) <= last
        if trial != solution and decoder.penalty(trial) < math.inf:
            solution = trial
            kinds.add(kind)
    assert kinds == PARAMS.move_weights.keys()


@pytest.mark.parametrize("most", [2, 5, None])
@pytest.mark.parametrize("seed", range(3))
def test_a_design_becomes_instructions_within_the_limit(seed, most):
    problem = dispatch_problem(seed, max_instructions=most)
    design = within_limits(problem, {problem.standard[0]: 14, problem.alike(problem.standard[0])[0]: 6})
    solution = construct(problem, design)
    assert Decoder(problem).penalty(solution) < math.inf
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
