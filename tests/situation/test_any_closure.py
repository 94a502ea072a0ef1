"""Whatever is closed, the problem is whole."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from busbridge.solver.problem.model import Problem
from tests.support.gtfs import Line
from tests.support.situations import NOON, builder, closure, incident

LINES = [
    Line("R", "A B C D E F G"),
    Line("R", "A B C X Y Z"),
    Line("R", "A D G", headway_min=30),
    Line("Q", "P D E Y S P"),
    Line("T", "S T U V T W", both_ways=False),
]


@pytest.fixture(scope="module")
def network(network_of):
    return network_of(*LINES)


@st.composite
def closures(draw):
    line = draw(st.sampled_from(LINES))
    kind = draw(st.sampled_from(["segment_closed", "station_closed", "route_closed"]))
    first = draw(st.integers(0, len(line.stations) - 2))
    stations = line.stations[first : draw(st.integers(first + 2, len(line.stations)))]
    return closure(" ".join(stations), line.route_id, kind, draw(st.sampled_from([None, 0, 1])))


@pytest.mark.slow
@given(
    closed=st.lists(closures(), min_size=1, max_size=3),
    no_stop=st.sets(st.sampled_from("ACDEPT"), max_size=2),
    turn_backs=st.sampled_from([{}, {"R": ["B", "E"], "Q": ["D", "Y"], "T": ["U"]}]),
    most=st.sampled_from([4, 40]),
)
def test_any_closure_gives_a_whole_problem_or_a_reason(network, closed, no_stop, turn_backs, most):
    settings = {
        "stations": {station: {"bus_stop": False} for station in no_stop},
        "rail": {"turn_backs": turn_backs},
        "lines": {"max_stations": most},
    }
    situation = builder(network, **settings).build(incident(*closed), NOON)
    assert bool(situation.problem) != bool(situation.no_bus_reason)
    if problem := situation.problem:
        Problem.model_validate(problem.model_dump())
        assert len(problem.stations) <= most
        assert not no_stop & {stop for line in problem.lines for stop in line.stops}
        riders = sum(sum(row.values()) for row in problem.demand.values())
        assert riders == pytest.approx(0.9 * (situation.displaced - situation.diverted), abs=1)
        if most == 40 and not no_stop:
            covered = {stop for line in problem.lines if line.standard for stop in line.stops}
            assert {station for a, row in problem.demand.items() for station in (a, *row)} <= covered
