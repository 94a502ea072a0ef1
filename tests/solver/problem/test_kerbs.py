import math

import pytest

from busbridge.solver.problem.kerbs import berth_load, berth_wait_min, call_limit, crowd_limit
from tests.support.problems import small_problem


def kerb(changes=None, **figures):
    problem = small_problem(kerbs={"A": figures}, **(changes or {}))
    return problem, problem.stations[0]


def test_one_berth_waits_as_a_queue_with_fixed_service():
    # Half loaded: 0.5 * 2 / (2 * 0.5) minutes.
    assert berth_wait_min(*kerb(berths=1, dwell_min=2), 15) == pytest.approx(1)


def test_two_berths_wait_by_erlangs_formula():
    # Erlang's C is 1/3 for two berths that are half loaded.
    assert berth_wait_min(*kerb(berths=2, dwell_min=1), 60) == pytest.approx(1 / 6)


def test_the_wait_grows_with_the_squares_of_both_variations():
    problem, stop = kerb({"arrival_cv": 0.5, "dwell_cv": 1.5}, berths=1, dwell_min=2)
    assert berth_wait_min(problem, stop, 15) == pytest.approx(2.5)


def test_the_queue_at_a_full_kerb_never_ends():
    assert berth_wait_min(*kerb(berths=1, dwell_min=2), 30) == math.inf


def test_another_incidents_calls_load_the_kerb_and_use_up_its_limit():
    problem, stop = kerb(berths=1, dwell_min=2, max_entry_wait_min=0.6, calls_taken=5)
    assert berth_load(problem, stop, 10) == pytest.approx(0.5)
    assert call_limit(problem, stop) == 11 - 5
    assert call_limit(*kerb(berths=1, calls_taken=1000)) == 0


def test_no_wait_allowed_at_the_exit_needs_no_space_there():
    assert call_limit(*kerb(exit_space=0, max_exit_wait_min=0, entry_space=1)) == 25


def test_no_wait_allowed_for_a_berth_admits_only_buses_that_run_to_the_clock():
    assert call_limit(*kerb(berths=1, max_entry_wait_min=0)) == 0
    assert call_limit(*kerb({"arrival_cv": 0}, berths=1, max_entry_wait_min=0)) == 114


def test_very_many_berths_do_not_overflow():
    assert call_limit(*kerb(berths=1000, entry_space=1e6, exit_space=1e6)) == 114_000


def test_a_pavement_holds_three_times_its_mean_crowd():
    assert crowd_limit(kerb(max_waiting_passengers=300)[1]) == 100
