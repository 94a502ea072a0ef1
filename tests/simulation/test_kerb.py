"""The kerb against queues whose answers are known exactly."""

from random import Random

import pytest

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.streets import CountingWindow, Streets
from busbridge.simulation.lines.run import CALL_RULES
from tests.support.simulated import stop, street


def random_buses(station, per_min, dwell_cv=0, buses=30_000):
    problem = street({}, stations=[station, stop("B"), stop("C")], dwell_cv=dwell_cv)
    streets = Streets(problem, Conditions(), CALL_RULES, CountingWindow(), Random(1))
    streets.clock.process(streets.kerbs[0].other_buses(per_min))
    streets.clock.run(buses / per_min)
    return streets.kerbs[0]


def mean_wait(kerb):
    return kerb.queued_min / kerb.calls


def test_one_berth_with_a_fixed_dwell_is_m_d_1():
    load = 0.6
    assert mean_wait(random_buses(stop(berths=1), load)) == pytest.approx(load / (2 * (1 - load)), rel=0.06)


@pytest.mark.slow
def test_two_berths_with_exponential_dwells_are_m_m_2():
    kerb = random_buses(stop(berths=2, entry_space=4), per_min=1, dwell_cv=1, buses=120_000)
    # At half load both berths are busy a third of the time, and each further bus halves that.
    assert mean_wait(kerb) == pytest.approx(1 / 3, rel=0.08)
    assert kerb.in_street / kerb.calls == pytest.approx(1 / 12, rel=0.1)


@pytest.mark.slow
def test_with_no_exit_space_the_wait_to_pull_out_holds_the_berth():
    kerb = random_buses(stop(berths=1, exit_space=0, max_exit_wait_min=0.5), per_min=0.4)
    # Pollaczek-Khinchine, for a service of 1 plus an exponential of mean 0.5.
    assert mean_wait(kerb) == pytest.approx(0.4 * (1.5**2 + 0.5**2) / (2 * (1 - 0.4 * 1.5)), rel=0.06)
    assert kerb.blocked_min / kerb.calls == pytest.approx(0.5, rel=0.03)


@pytest.mark.slow
def test_a_full_exit_space_blocks_the_berths():
    station = stop(berths=50, dwell_min=0.01, exit_space=1, max_exit_wait_min=1)
    kerb = random_buses(station, per_min=0.5)
    # With berths to spare, the blocked buses are the queue of an M/M/1.
    assert kerb.blocked_min / kerb.calls == pytest.approx(1, rel=0.08)
