import re
from dataclasses import replace
from datetime import timedelta
from typing import get_args

import pytest

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.incident import Incident
from busbridge.dispatch.evaluation.setup import ways_for
from busbridge.dispatch.evaluation.ways import best_ways
from busbridge.messages.advice.current import current_ways
from busbridge.messages.advice.model import AdviceStep, AdvisedWay
from busbridge.messages.advice.wording import AdviceWriter, phrases
from busbridge.planning.advising.advice import AdviceBasis, with_advice
from busbridge.planning.advising.choosing import SLACK_MIN, SLACK_SHARE, RiderFlow, chosen_ways
from busbridge.planning.advising.journeys import JourneyFinder
from busbridge.planning.advising.legs import AdviceLeg, bridge_legs
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.planning import Language
from busbridge.settings.root import NetworkSettings
from tests.planning.world import AT, World
from tests.support.gtfs import Line, write_gtfs
from tests.support.shared import ROOT

LANGUAGES = get_args(Language)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"), advice={"languages": LANGUAGES})
    done = world.plan(world.incident("R", "B", "F", end=AT + timedelta(hours=3), planned=True))
    return world, done.plans[0], done.records["R"]


def test_every_station_of_the_closure_has_a_few_lines_in_each_language(planned):
    _, plan, _ = planned
    assert {each.station_id for each in plan.advice} >= set("BCDEF")
    for advice in plan.advice:
        assert advice.text.startswith("R: no trains between Station B and Station F.\n")
        assert len(advice.text.splitlines()) <= 6
        assert len({advice.text, *advice.translations.values()}) == len(LANGUAGES)
    (at_b,) = [each for each in plan.advice if each.station_id == "B"]
    assert re.search(r"Station F: replacement bus \w towards .* Takes about \d+", at_b.text)


def test_the_languages_are_those_that_alerts_are_read_in_and_have_the_same_phrases():
    read = {file.stem for file in (ROOT / "service/busbridge/alerts/reading/languages").glob("??.toml")}
    assert read == set(LANGUAGES)
    blanks = [
        {key: sorted(re.findall(r"{\w+}", text)) for key, text in phrases(code).items()} for code in read
    ]
    assert all(each == blanks[0] for each in blanks)


def test_a_way_by_bus_is_as_good_as_the_forecasts_told_riders_reckon_their_best(planned):
    _, plan, record = planned
    problem, checked = record.problem, 0
    stations, ways = [stop.id for stop in problem.problem.stations], ways_for(problem.arrays, 1)
    ways.buses[:] = [record.buses_by_line.get(line.id, 0) for line in problem.problem.lines]
    best_ways(problem.arrays, 0, ways)
    finder = JourneyFinder(stations, bridge_legs(plan, record))
    for advice in plan.advice:
        for way in (way for way in advice.ways if {step.kind for step in way.steps} == {"bridge_bus"}):
            for end in way.minutes.keys() & problem.problem.demand.get(advice.station_id, {}).keys():
                best_min = ways.best_min[stations.index(advice.station_id), stations.index(end)]
                advised_min = sum(each.felt_min for each in finder.following(way.steps, end).legs)
                assert best_min - 1e-6 <= advised_min <= best_min + max(SLACK_MIN, SLACK_SHARE * best_min)
                checked += 1
    assert checked >= 2


def test_the_text_names_no_bus_whose_call_is_still_to_be_decided(planned):
    world, plan, record = planned
    later = {"call_at": AT + timedelta(minutes=30), "instruction": None}
    waiting = plan.model_copy(update={"assignments": [o.model_copy(update=later) for o in plan.assignments]})
    advice = with_advice(
        waiting,
        AdviceBasis(record.problem.problem, record.problem.outage.train_min, 180, record),
        None,
        world.planner.network,
        world.planner.settings,
    ).advice
    assert any(way.needs_buses for each in advice for way in each.ways)
    assert not any("replacement bus" in each.text for each in advice)


def leg(kind, line, end, minutes, *rooms, start="A"):
    return AdviceLeg(AdviceStep(kind=kind, from_station=start, line=line), end, minutes, minutes, rooms)


def choose(legs, riders, room=(), before=(), waiting_min=90):
    trips = [RiderFlow("A", end, per_hour, waiting_min, 80) for end, per_hour in riders.items()]
    return chosen_ways(trips, JourneyFinder("ABCD", legs), dict(room), {"A": before})["A"]


def brief(ways):
    return {end: "+".join(step.line for step in way.steps) or way.kind for way in ways for end in way.minutes}


def test_ways_that_share_a_room_are_advised_only_as_far_as_it_goes():
    legs = [leg("regular_bus", "7", end, 10, "r") for end in "BCD"] + [leg("bridge_bus", "X", "C", 30)]
    assert brief(choose(legs, {"B": 70, "C": 50, "D": 20}, {"r": 100})) == {"B": "7", "C": "X", "D": "7"}
    assert brief(choose(legs, {"B": 0, "C": 0}, {"r": 0})) == {"B": "none", "C": "X"}


def test_a_regular_bus_is_taken_only_for_the_whole_way():
    legs = [
        leg("regular_bus", "7", "B", 5),
        leg("train", "T", "B", 20),
        leg("bridge_bus", "X", "C", 9, start="B"),
    ]
    assert brief(choose(legs, {"B": 1, "C": 1})) == {"B": "7", "C": "T+X"}


def test_waiting_is_advised_when_trains_should_be_back_first():
    legs = [leg("train", "T", "B", 40), leg("bridge_bus", "X", "C", 30), leg("bridge_bus", "X", "D", 60)]
    assert brief(choose(legs, dict.fromkeys("BCD", 1), waiting_min=20)) == {
        "B": "wait",
        "C": "X",
        "D": "wait",
    }


def test_advice_changes_only_for_a_way_that_is_clearly_better():
    def legs(x_min):
        return [leg("bridge_bus", "X", "B", x_min), leg("bridge_bus", "Y", "B", 21)]

    first = choose(legs(20), {"B": 1})
    assert brief(first) == {"B": "X"} and brief(choose(legs(22.5), {"B": 1})) == {"B": "Y"}
    assert choose(legs(22.5), {"B": 1}, before=first) == first
    assert brief(choose(legs(25), {"B": 1}, before=first)) == {"B": "Y"}


def test_nobody_is_sent_to_queue_for_longer_than_another_way_takes():
    bus, train = leg("bridge_bus", "X", "B", 15), leg("train", "T", "B", 30)
    assert brief(choose([replace(bus, queue_min=5), train], {"B": 1})) == {"B": "X"}
    assert brief(choose([replace(bus, queue_min=40), train], {"B": 1})) == {"B": "T"}


def test_a_station_with_many_ways_leaves_what_follows_a_change_to_that_station(planned):
    def way(end, *rides):
        steps = [AdviceStep(kind="train", from_station=start, line=line) for start, line in rides]
        return AdvisedWay(kind="go", steps=steps, minutes={end: 20})

    ways = [way("B", "AX"), way("C", "AY"), way("E", "AX", "DS"), way("F", "AX", "DT"), way("G", "AX", "DU")]
    writer = AdviceWriter("en", (), planned[0].planner.network)
    assert "at Station D, train (T)" in writer.lines("A", current_ways(ways[:4], (), None, AT))[-1]
    assert writer.lines("A", current_ways(ways, (), None, AT))[2:] == [
        "Station E, Station F, Station G: train (X); change at Station D. Takes about 20 min."
    ]


def test_a_plan_that_needs_no_buses_names_the_trains_to_take(tmp_path):
    (tmp_path / "od.csv").write_text("origin,destination,trips\nA,X,50")
    timetable = write_gtfs(tmp_path / "gtfs", [Line("R", "A B C D"), Line("S", "A X D", headway_min=4)])
    planner = Planner.load(NetworkSettings(gtfs=timetable, demand={"file": tmp_path / "od.csv"}))
    incident = Incident(id="R", alert_ids=("R",), closures=(closure_between(planner.network, "R", "A", "D"),))
    (plan,) = planner.plan(PlanRequest([incident], AT)).plans
    assert plan.forecast is None and plan.advice[0].station_id == "A"
    assert "Station D: train (S) towards Station D." in plan.advice[0].text


def test_the_text_to_read_out_has_only_the_busiest_ways(planned):
    steps = {end: [AdviceStep(kind="train", from_station="A", line=end)] for end in "BCDEFG"}
    ways = [
        AdvisedWay(kind="go", steps=steps[end], minutes={end: 9}, riders_per_hour=end != "C") for end in steps
    ]
    text = AdviceWriter("en", (), planned[0].planner.network).text("A", current_ways(ways, (), None, AT))
    assert "".join(re.findall(r"Station (\w):", text)) == "BDEFG"
    assert text.endswith("For other destinations, see the screens or ask staff.")


def test_the_json_leaves_out_what_is_empty_and_reads_back_the_same(planned):
    _, plan, _ = planned
    for advice in plan.advice:
        stored = advice.model_dump_json()
        assert '"changes"' not in stored and "false" not in stored
        assert type(advice).model_validate_json(stored) == advice
