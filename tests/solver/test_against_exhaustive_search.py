"""Each part that claims a bound or an optimum, against every plan of tiny problems."""

import numpy as np
import pytest

from busbridge.solver.anytime import solve
from busbridge.solver.bound.ascent import Ascent, StepSchedule, free_flow_bound
from busbridge.solver.bound.branching import Tree
from busbridge.solver.bound.layout import DualPoint
from busbridge.solver.bound.relaxation import Multipliers, Relaxation
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.programmes.backends import solve_milp
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.routing import without_buses
from busbridge.solver.search.milp import Milp
from busbridge.solver.workers.proof import OPTIMAL_GAP
from tests.support.exhaustive import LIMITED, keeps_limits, runs_of, tiny_costs, tiny_problem

QUICK_SEEDS = (2, 3, LIMITED + 1)
pytestmark = pytest.mark.parametrize(
    "seed", [n if n in QUICK_SEEDS else pytest.param(n, marks=pytest.mark.slow) for n in range(LIMITED + 16)]
)
SLACK = 1 + 1e-6
SHORT = StepSchedule(stages=10, rate=(0.07, 0.007), softness=(3e-3, 1e-4), fresh=0.1, rest=1e-3)


@pytest.mark.slow
def test_the_solver_finds_and_proves_the_optimum(seed):
    problem, least = tiny_problem(seed), min(tiny_costs(seed).values())
    result = solve(problem, work_limit=5000)
    assert result.status == "optimal"
    if len(tiny_costs(seed)) == 1 and not result.best.lines and encode(problem).demands_service:
        assert result.notes[0].startswith("No buses run")
    elif result.best.lines:
        assert result.notes == ()
    assert keeps_limits(problem, runs_of(result.best))
    assert result.best.cost.total == pytest.approx(least, rel=OPTIMAL_GAP)
    assert least * (1 - OPTIMAL_GAP) <= result.lower_bound <= least * SLACK


def test_a_solve_that_is_cut_short_claims_no_more_than_is_true(seed):
    problem, costs = tiny_problem(seed), tiny_costs(seed)
    result = solve(problem, work_limit=1 + 2 * seed)
    assert result.lower_bound <= min(costs.values()) * SLACK
    assert result.status == "feasible" or result.best.cost.total <= min(costs.values()) * (1 + OPTIMAL_GAP)
    assert keeps_limits(problem, runs_of(result.best))
    assert keeps_limits(problem, runs_of(result.standard))
    others = [not (line.standard or line.required) for line in problem.lines]
    if standard := [cost for runs, cost in costs.items() if not np.dot(runs, others)]:
        assert result.best.cost.total <= result.standard.cost.total == pytest.approx(min(standard))


def plans_to_bound(seed):
    """Where some service is demanded, the plan with no buses is priced apart."""
    instance = encode(tiny_problem(seed))
    costs = {
        runs: cost for runs, cost in tiny_costs(seed).items() if any(runs) or not instance.demands_service
    }
    if not costs:
        pytest.skip("no plan with buses keeps to the limits")
    return instance, costs


def test_the_milp_is_the_model(seed):
    instance, costs = plans_to_bound(seed)
    outcome = solve_milp(Milp(instance, instance.options()).programme, None, np.inf, np.inf, gap=0)
    assert outcome.bound * instance.minute_cost == pytest.approx(min(costs.values()))


@pytest.mark.parametrize("coarse", [False, True])
def test_the_relaxation_is_below_every_plan_at_any_multipliers(seed, coarse, monkeypatch):
    if coarse:
        monkeypatch.setattr("busbridge.solver.bound.relaxation.MAX_CALL_TRIPS", 30)
        monkeypatch.setattr("busbridge.solver.bound.relaxation.ANCHORS", 2)
    (instance, costs), draw = plans_to_bound(seed), np.random.default_rng(seed)
    ascent = Ascent(instance, StoppingRule(), without_buses(instance).flow)
    *_, relaxed = ascent.climb(ascent.first_guess, instance.options(), SHORT, gauge=lambda: 0)
    plans, cost = np.array(list(costs)), np.array(list(costs.values())) / instance.minute_cost
    assert free_flow_bound(instance) <= cost.min() * SLACK
    relaxation = Relaxation(instance)
    for shake in (0, 0.01, 0.1, 1):
        point = DualPoint(
            *((part * draw.lognormal(0, shake, part.shape)).astype(part.dtype) for part in relaxed.at.point)
        )
        floors = relaxation.floors(
            *relaxation.narrowed(Multipliers(point, relaxed.at.anchors), instance.options())
        )
        bound = floors.min()
        regret = (floors[np.arange(instance.lines), plans] - bound).sum(axis=1)
        assert (bound + regret <= cost * SLACK).all()


def test_branching_never_loses_a_plan_below_the_cutoff(seed):
    instance, costs = plans_to_bound(seed)
    least = min(costs.values()) / instance.minute_cost
    tree = Tree(instance, Ascent(instance, StoppingRule(), without_buses(instance).flow), bound=0)
    for _ in range(6):
        assert tree.can_grow
        assert max(tree.split_lowest(1.01 * least, gauge=lambda: 0)) <= least * SLACK
    assert 0.8 * least < tree.bound <= least * SLACK
