"""The simulator's buses, through decoding, tracking, the lifecycle and the planner."""

import pytest

from tests.benchmarks.closed_loop import outage_of, planner_for
from tests.planning.world import AT, World
from tests.support.closed_loop import Loop, Trouble
from tests.support.shared import shared

pytestmark = pytest.mark.slow

FLEET = "depot,lat,lon,count\nWest,40.02,-2.99,25\nEast,39.98,-2.85,25\n"
BAD_DAY = Trouble(slowness=1.4, never_leave=0.2)


@pytest.fixture(scope="module")
def loop(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"), FLEET, work=100)
    closures = world.incident("R", "B", "F").closures
    return lambda trouble, knows: Loop(world.planner, closures, AT, trouble, knows)


def test_on_a_bad_day_missing_buses_are_replaced_and_the_roads_are_learned(loop):
    blind, seeing = loop(BAD_DAY, "nothing").play(45), (watched := loop(BAD_DAY, "positions")).play(45)
    first, last = seeing.plans[0], seeing.plans[-1]
    assert first.assignments == blind.plans[0].assignments
    given_up = watched.tracker.picture.never_left.keys()
    assert given_up & {order.bus_id for order in first.assignments}
    assert given_up <= watched.stuck - {order.bus_id for order in last.assignments}
    assert last.road_factor == pytest.approx(1.4, abs=0.11)
    said = " ".join(note.text for plan in seeing.plans for note in plan.assumptions)
    assert "never set out" in said and "of the usual time" in said and "Planned from their positions" in said
    assert seeing.timing_error_min < blind.timing_error_min / 2


def test_on_a_good_day_positions_call_for_no_plan(loop):
    result = (watched := loop(Trouble(), "positions")).play(45)
    assert (result.asked, result.plans[-1].road_factor, watched.tracker.picture.never_left) == (0, 1, {})
    assert len(watched.tracker.picture.sightings) == result.plans[-1].buses > 0


def test_on_a_real_closure_positions_save_riders_time(tmp_path):
    shared("data/mbta/gtfs.zip")
    planner = planner_for("Ashmont", tmp_path, work_limit=100)
    trouble = Trouble(slowness=1.4, never_leave=0.1)
    blind, seeing = (
        Loop(planner, *outage_of("Ashmont", planner), trouble, knows).play(90)
        for knows in ("nothing", "positions")
    )
    assert seeing.delay_min < 0.95 * blind.delay_min
