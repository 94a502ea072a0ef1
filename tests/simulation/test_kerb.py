"""The kerb against queues whose answers are known exactly."""

from random import Random
from statistics import mean

import pytest
import simpy

from busbridge.simulation.kerb import Kerb
from tests.support.simulated import stop


def random_buses(station, per_min, dwell_cv=0, buses=30_000):
    clock = simpy.Environment()
    kerb = Kerb(clock, station, dwell_cv, Random(1))
    clock.process(kerb.other_buses(per_min))
    clock.run(buses / per_min)
    return kerb.visits


def mean_wait(visits):
    return mean(visit.berthed_min - visit.arrived_min for visit in visits)


def test_one_berth_with_a_fixed_dwell_is_m_d_1():
    load = 0.6
    assert mean_wait(random_buses(stop(berths=1), load)) == pytest.approx(load / (2 * (1 - load)), rel=0.06)


@pytest.mark.slow
def test_two_berths_with_exponential_dwells_are_m_m_2():
    visits = random_buses(stop(berths=2, entry_space=4), per_min=1, dwell_cv=1, buses=120_000)
    # At half load both berths are busy a third of the time, and each further bus halves that.
    assert mean_wait(visits) == pytest.approx(1 / 3, rel=0.08)
    assert mean(visit.in_street for visit in visits) == pytest.approx(1 / 12, rel=0.1)


def test_with_no_exit_space_the_wait_to_pull_out_holds_the_berth():
    visits = random_buses(stop(berths=1, exit_space=0, max_exit_wait_min=0.5), per_min=0.4)
    # Pollaczek-Khinchine, for a service of 1 plus an exponential of mean 0.5.
    assert mean_wait(visits) == pytest.approx(0.4 * (1.5**2 + 0.5**2) / (2 * (1 - 0.4 * 1.5)), rel=0.06)
    assert mean(visit.blocked_min for visit in visits) == pytest.approx(0.5, rel=0.03)


def test_a_full_exit_space_blocks_the_berths():
    station = stop(berths=50, dwell_min=0.01, exit_space=1, max_exit_wait_min=1)
    visits = random_buses(station, per_min=0.5)
    # With berths to spare, the blocked buses are the queue of an M/M/1.
    assert mean(visit.blocked_min for visit in visits) == pytest.approx(1, rel=0.08)
