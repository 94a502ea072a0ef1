"""The dialog that changes a plan, and the tone."""

from datetime import timedelta

from playwright.sync_api import expect

from busbridge.messages.commands import SetBusService, Steer
from tests.support.fake_board import review, status
from tests.support.invented_plan import AT, invented_plan


def choose(board, what):
    board.get_by_role("button", name="Change plan").click()
    board.get_by_label("What to change").select_option(what)


def apply(board):
    board.get_by_role("button", name="Apply").click()
    expect(board.locator("#steer")).to_be_hidden()


def test_each_choice_is_previewed_and_then_sent_as_it_was_previewed(board, source):
    source.would_give = invented_plan()

    def steer(**choices):
        return Steer(incident_id="metro-1", **choices)

    for what, fields, expected in (
        ("max_lines", [("max_lines", "1")], steer(max_lines=1)),
        ("max_buses", [("max_buses", "0")], steer(max_buses=0)),
        ("all_stops_only", [], steer(all_stops_only=True)),
        ("drop", [("line", "express")], steer(dropped_lines=["express"])),
        ("agreed", [("agreed", "Ring road")], steer(required_lines=[["B", "D", "G"]])),
        ("require", [("stop", "E"), ("stop", "A"), ("stop", "C")], steer(required_lines=[list("EAC")])),
        ("call_now", [], steer(call_now=True)),
        ("back_at", [("back_at", "2026-03-03T09:30")], steer(back_at=AT + timedelta(minutes=90))),
        ("bar", [("station", "C")], steer(barred_stations=["C"])),
        ("count", [("station", "E"), ("waiting", "400")], steer(riders_waiting={"E": 400})),
        ("crowd", [("station", "E"), ("factor", "2")], steer(crowd_factors={"E": 2})),
        ("withdraw", [("bus", "102")], SetBusService(bus_id="102", in_service=False)),
    ):
        choose(board, what)
        for name, value in fields:
            field = board.locator(f"#steer [name={name}]")
            (field.fill if field.get_attribute("type") else field.select_option)(value)
        expect(board.locator(".preview table")).to_be_visible()
        apply(board)
        assert (
            source.commands[-1].action.model_dump()
            == source.previewed[-1].model_dump()
            == expected.model_dump()
        )


def test_longer_queues_are_not_called_worse_when_riders_as_a_whole_gain(board, source):
    forecast = invented_plan().forecast
    drawn = {"mean_wait_min": 15, "riders_leaving": 200, "delay_min": forecast.delay_min / 2}
    source.would_give = invented_plan(forecast=forecast.model_copy(update=drawn))
    choose(board, "all_stops_only")
    expect(board.locator(".preview .better")).to_have_count(1)
    expect(board.locator(".preview .worse")).to_have_count(0)


def test_a_preview_says_what_gets_worse_and_a_clash_is_refused_with_its_reason(board, source):
    worse = invented_plan().forecast.model_copy(update={"mean_wait_min": 15, "warnings": ()})
    source.would_give = invented_plan(forecast=worse)
    choose(board, "all_stops_only")
    expect(board.locator("dialog[open] .preview")).to_contain_text("Mean wait11.4 min15.0 min worse")
    expect(board.locator("dialog[open] .preview")).to_contain_text("fullStation ENone better")
    source.refusal = "one line cannot serve both branches"
    board.get_by_label("What to change").select_option("max_lines")
    board.get_by_label("Most lines").fill("1")
    expect(board.locator("#steer .error")).to_contain_text(source.refusal)
    expect(board.locator(".preview table")).to_have_count(0)
    with board.expect_response("**/commands") as answer:
        board.get_by_role("button", name="Apply").click()
    assert (answer.value.status, source.commands) == (422, [])


def test_a_bus_is_put_back(board, source):
    source.show(statuses=[status(out_of_service=[{"bus_id": "202", "by": "Desk 1", "at": AT}])])
    expect(board.locator(".withdrawn")).to_contain_text("202 Desk 1, 08:00")
    board.get_by_role("button", name="Put back").click()
    board.get_by_role("button", name="Put it back").click()
    expect(board.locator("#restore")).to_be_hidden()
    assert source.commands[-1].action == SetBusService(bus_id="202", in_service=True)


def test_the_tone_sounds_once_for_each_piece_of_news_and_only_when_it_is_on(board, source):
    board.evaluate("window.tones = 0; OscillatorNode.prototype.stop = () => window.tones++; null")

    def tones_after(seen, **change):
        source.show(**change)
        expect(board.locator("#live")).to_contain_text(seen)
        return board.evaluate("window.tones")

    assert tones_after("First doubt", reviews=[review("1", headline="First doubt")]) == 0
    board.get_by_role("button", name="Sound off").click()
    board.wait_for_function("() => window.tones === 1")
    assert tones_after("Second doubt", reviews=[review("2", headline="Second doubt")]) == 2
    assert tones_after("Revision 2", plans=[invented_plan(revision=2)]) == 2
    assert (
        tones_after("Another", plans=[invented_plan(), invented_plan(incident_id="2", title="Another")]) == 3
    )
