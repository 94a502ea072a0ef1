"""The relaxation where there are more runs than anchors, and its kernels as plain Python."""

import numpy as np
import pytest

from busbridge.solver.bound import ascent as climbing
from busbridge.solver.bound import relaxation
from busbridge.solver.bound.ascent import Ascent, StepSchedule
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.pricing import price
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.routing import without_buses
from tests.support.problems import generated_problem


def relaxed_bound(instance, options, stages):
    ascent = Ascent(instance, StoppingRule(), without_buses(instance).flow)
    schedule = StepSchedule(stages, rate=(0.07, 0.002), softness=(1e-3, 2e-5), fresh=0.1, rest=1e-3)
    *_, relaxed = ascent.climb(ascent.first_guess, options, schedule, gauge=lambda: 0)
    return relaxed


@pytest.mark.parametrize("seed", range(3))
def test_every_frequency_of_a_crowded_line_costs_at_least_its_floor_and_the_best_little_more(seed):
    problem = generated_problem(seed, 5, lines=1, packets=40, riders_per_packet=150, max_runs_per_hour=40)
    instance = encode(problem)
    costs = np.array([price(problem, {"L0": runs}).cost.total for runs in range(instance.max_runs[0] + 1)])
    floors = relaxed_bound(instance, instance.options(), stages=60).floors[0] * instance.minute_cost
    assert len(floors) > 2 * relaxation.ANCHORS
    assert (floors <= costs).all()
    assert floors.min() > 0.99 * costs.min()


def test_anchors_rise_from_the_fewest_runs_to_the_most_and_are_all_of_them_if_they_are_few():
    spans = [(low, high) for low in range(1, 40) for high in range(low, 70)]
    runs = np.arange(70)
    rows = relaxation.anchors_of(np.array([(runs >= low) & (runs <= high) for low, high in spans]))
    for (low, high), row in zip(spans, rows.tolist(), strict=True):
        distinct = sorted(set(row))
        assert row == distinct + [high] * (len(row) - len(distinct))
        assert (row[0], row[-1]) == (low, high)
        assert high - low >= relaxation.ANCHORS or distinct == list(range(low, high + 1))


@pytest.mark.slow
def test_the_kernels_give_the_same_bound_uncompiled(monkeypatch):
    instance = encode(generated_problem(2, 3, lines=3, packets=6, max_runs_per_hour=4, least_calls=2))
    bound = relaxed_bound(instance, instance.options(), stages=2).bound
    monkeypatch.setattr(climbing, "take_steps", climbing.take_steps.interpreted)
    monkeypatch.setattr(relaxation, "relaxed_cost", relaxation.relaxed_cost.interpreted)
    assert relaxed_bound(instance, instance.options(), stages=2).bound == pytest.approx(bound, rel=1e-3)
