"""Plain Python checks the indices that machine code does not, so the search is run both ways."""

import numpy as np
import pytest

from busbridge.dispatch.fleet.units import Order, Unit, units_of
from busbridge.dispatch.play.day import played
from busbridge.dispatch.search.annealing import anneal
from busbridge.dispatch.search.case import Case
from busbridge.dispatch.search.coarse.annealing import scout_on
from busbridge.dispatch.search.coarse.setting_up import frame_of
from busbridge.dispatch.search.cooling import Allowance
from busbridge.dispatch.search.racing import SCOUTING, SIZING, TUNING
from busbridge.dispatch.search.walks import Scouting, Walk, outline_of
from busbridge.dispatch.timetable import record_of
from tests.support.outage_files import generated_outage

SHORT = [{"after_min": 10, "probability": 0.4}, {"after_min": 32, "probability": 0.6}]


def case_of(seed):
    plain = generated_outage(seed, stations=4, lines=6, buses=5)
    line = plain.lines[0]
    trip = {"line_id": line.id, "direction": "outbound", "stop": line.stops[1], "at_min": 2, "room": 30}
    problem = generated_outage(
        seed,
        stations=4,
        lines=6,
        buses=5,
        endings=SHORT,
        least_calls=seed % 2,
        under_way=[trip],
        waiting={line.stops[0]: 90},
    )
    was = Order(line.id, "outbound", line.stops[0], line.stops[0], line.stops[-1])
    at_work = Unit(80, {stop.id: 1 for stop in problem.stations}, on_road=True, was=was, move_cost=5)
    return Case(problem, [at_work, *(unit for *_, unit in units_of(problem.outage, 5))])


def scouted(case, seed, plays):
    frame = frame_of(case.world, case.buses, case.nearness_min)
    return Scouting(case, seed, frame, outline_of(case, {0: 4})).run(SCOUTING, Allowance(plays=plays))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_interpreted_it_stays_in_bounds_and_costs_what_the_compiled_code_says(seed, monkeypatch):
    case = case_of(seed)
    with monkeypatch.context() as patch:
        for kernel in (anneal, played, scout_on):
            assert kernel.compiled
            patch.setattr(kernel, "_entry", None)
        prospects = [outline for *_, outline in scouted(case, seed, 10).found]
        outlined = Walk(case, seed, outline=prospects[0]).run(SIZING, Allowance(plays=30))
        tuned = Walk(case, seed, orders=outlined.best, prospects=prospects).run(TUNING, Allowance(plays=120))
        slowly = record_of(case, tuned.best)
    quickly = record_of(case, tuned.best)
    assert tuned.cost <= outlined.cost < np.inf
    assert quickly.cost == pytest.approx(slowly.cost, rel=1e-9)
    assert quickly.departures == slowly.departures


def test_one_play_leaves_nothing_behind_for_the_next():
    case = case_of(0)
    walk = Walk(case, 0, outline=outline_of(case, {0: 4})).run(SIZING, Allowance(plays=3000))
    again = Walk(case, 1, orders=walk.best).run(TUNING, Allowance(seconds=0))
    assert again.cost == pytest.approx(walk.cost, rel=1e-9)
