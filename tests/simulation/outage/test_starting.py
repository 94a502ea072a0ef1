"""An outage that starts with riders already in queues, on buses and on foot. Trains take 2 minutes."""

import pytest

from tests.simulation.outage.test_run import TO_C, at, duty, started
from tests.support.simulated import street_outage

FROM_A = {"station": "A", "destination": "C"}


def test_riders_who_have_waited_tire_sooner_and_their_past_wait_costs_nothing():
    """Their patience is 27 minutes, and they came over the last 20."""
    run = started(street_outage(TO_C, 40, queued=[FROM_A | {"riders": 800, "waited_min": 20}]))
    crowds = [at(run, minute) and run.crowds()[0] for minute in (7, 17, 27.1)]
    assert crowds == [800, pytest.approx(400, abs=40), 0]
    end = at(run, 60)
    assert end.mean_wait_min == pytest.approx(17, abs=0.5)
    assert end.delay_min == pytest.approx(800 * (end.mean_wait_min + 40 - 2))


def test_riders_aboard_free_their_places_where_they_get_off_and_those_who_change_come_later():
    trip = {"line_id": "ABC", "direction": "outbound", "stop": "A", "at_min": 3, "room": 10}
    problem = street_outage(
        {},
        under_way=[trip | {"getting_off": {"B": 30, "C": 40}}],
        queued=[FROM_A | {"riders": 25}, {"station": "B", "destination": "C", "riders": 50}],
        arriving=[{"station": "B", "destination": "A", "riders": 5, "after_min": 9.3}],
    )
    run = started(problem, duty(problem, "ABC", ("ABC", 100)))
    assert at(run, 1) and run.crowds() == [25, 50, 0]
    end = at(run, 60)
    assert run.crowds() == [15, 25, 0]
    assert end.delay_min == pytest.approx(30 * 7.3 + 80 * 13.6 + 35 * 60 + 5 * 50.7)


@pytest.mark.parametrize("known", [[], [FROM_A | {"riders": 7, "waited_min": 3}]])
def test_a_counted_crowd_replaces_all_else_that_is_known_of_its_station(known):
    demand = {"A": {"C": 600}, "C": {"A": 600}}
    problem = street_outage(demand, head_start_min=50, waiting={"A": 99}, queued=known, counted={"A": 140})
    run = started(problem)
    run.advance(1e-4)
    assert run.crowds() == [140, 0, pytest.approx(500, abs=70)]


def test_riders_who_hear_that_trains_will_be_long_walk_instead():
    problem = street_outage({"A": {"C": 600}}, street_changes={"walk_min": {"A": {"C": 70}}})
    run = started(problem)
    crowd = at(run, 10) and run.crowds()[0]
    run.announce([problem.outage.endings[0].model_copy(update={"after_min": 120})])
    assert at(run, 20) and run.crowds()[0] == crowd > 50


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"counted": {"Z": 1}}, "counted names 'Z'"),
        ({"queued": [FROM_A | {"destination": "Z", "riders": 1}]}, "queued names 'Z'"),
        ({"arriving": [FROM_A | {"destination": "A", "riders": 1, "after_min": 1}]}, "at their destination"),
        (
            {
                "under_way": [
                    {
                        "line_id": "ABC",
                        "direction": "inbound",
                        "stop": "B",
                        "at_min": 0,
                        "room": 0,
                        "getting_off": {"C": 1},
                    }
                ]
            },
            "where their bus will not call",
        ),
    ],
)
def test_riders_who_cannot_be_where_the_file_says_are_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        street_outage({}, **changes)
