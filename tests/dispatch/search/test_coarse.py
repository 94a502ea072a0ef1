"""Coarse plays only say which lines are worth playing, so they are held to the play."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from busbridge.dispatch.fleet.units import units_of
from busbridge.dispatch.play.pieces import LINE, NONE
from busbridge.dispatch.search.case import Case
from busbridge.dispatch.search.coarse.setting_up import frame_of
from busbridge.dispatch.search.cooling import Allowance
from busbridge.dispatch.search.line_moves import transplant
from busbridge.dispatch.search.outlines import COUNT
from busbridge.dispatch.search.racing import SCOUTING, SIZING
from busbridge.dispatch.search.walks import Scouting, Walk, outline_of
from tests.support.outage_files import generated_outage

AT_ONCE = Allowance(seconds=0)


def case_of(seed, **changes):
    problem = generated_outage(seed, stations=7, lines=30, buses=24, **changes)
    return Case(problem, [unit for *_, unit in units_of(problem.outage, 24)])


def scouting(case, outline):
    return Scouting(case, 0, frame_of(case.world, case.buses, case.nearness_min), outline)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_buses_a_coarse_play_costs_about_what_the_full_one_does(seed):
    case = case_of(seed, least_calls=0)
    assert scouting(case, outline_of(case, {})).run(SCOUTING, AT_ONCE).cost == pytest.approx(
        case.idle_cost, rel=0.1
    )


@pytest.mark.parametrize("seed", range(4))
def test_coarse_plays_rank_outlines_as_full_ones_do(seed):
    case, random = case_of(seed, least_calls=0), np.random.default_rng(seed)
    outlines = [
        outline_of(case, dict(zip(random.choice(30, 3).tolist(), random.integers(1, 9, 3), strict=True)))
        for _ in range(30)
    ]
    coarse = [scouting(case, outline).run(SCOUTING, AT_ONCE).cost for outline in outlines]
    played = [Walk(case, 0, outline=outline).run(SIZING, AT_ONCE).cost for outline in outlines]
    assert spearmanr(coarse, played).statistic > 0.75


@pytest.mark.parametrize("seed", range(4))
def test_every_outline_found_keeps_the_limits_and_calls_at_every_closed_station(seed):
    case = case_of(seed)
    required = int(case.terms.candidates[-1])
    case.terms = case.terms._replace(required=np.array([required]), max_buses=15)
    found = scouting(case, outline_of(case, {case.standard[0]: 12})).run(SCOUTING, Allowance(plays=400)).found
    assert len({kind for _, kind, _ in found}) == len(found) > 2
    for *_, outline in found:
        lines = outline[outline[:, COUNT] > 0, LINE]
        assert required in lines
        assert len(set(lines)) == len(lines) <= 3
        assert outline[:, COUNT].sum() <= 15
        assert set(case.terms.needy) <= set(case.world.stops[lines].flat)


@pytest.mark.parametrize("new_buses", [2, 6, 12])
def test_a_graft_keeps_the_orders_of_the_lines_that_stay(new_buses):
    case = case_of(0, least_calls=0)
    walk = Walk(case, 0, outline=outline_of(case, {0: 18, 1: 6})).run(SIZING, AT_ONCE)
    before, after, outline = walk.best, walk.best.copy(), outline_of(case, {0: 12, 2: new_buses})
    transplant(case.world, case.terms, case.buses, outline, walk._chain.drafting, after, np.array([7]))
    lines = after[:, LINE]
    assert set(lines) - {NONE} == {0, 2}
    assert (lines == 2).sum() == new_buses
    assert (lines != NONE).sum() <= 24
    unchanged = (before == after).all(axis=1) & (lines == 0)
    assert unchanged.sum() == min(18, 24 - new_buses)


def test_an_outline_has_room_for_every_all_stops_line():
    problem = generated_outage(0, stations=7, lines=30, buses=24, max_lines=25)
    lines = tuple(line.model_copy(update={"standard": n < 20}) for n, line in enumerate(problem.lines))
    case = Case(problem.model_copy(update={"lines": lines}), [u for *_, u in units_of(problem.outage, 24)])
    assert (outline_of(case, dict.fromkeys(case.standard, 1))[:, COUNT] > 0).sum() == 20
