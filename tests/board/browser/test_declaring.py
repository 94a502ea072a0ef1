import pytest
from playwright.sync_api import expect

from tests.board.browser.test_controls import press, sent
from tests.support.fake_board import FakeSource
from tests.support.junctions import brief, junctions


@pytest.fixture
def source(tmp_path):
    return FakeSource(junctions(tmp_path), plans=[], reviews=[])


def declare(board, **choices):
    press(board, "Declare outage")
    for name, value in choices.items():
        board.locator(f"[name={name}]").select_option(value)


def test_the_track_is_closed_unless_the_tick_is_taken_off(board, source):
    declare(board, route_id="Local", first="D", last="F")
    expect(board.locator("#closure output")).to_contain_text("Local, Express: no trains between")
    press(board, "Plan buses")
    sent(board, source)
    declare(board, route_id="Local", first="D", last="F")
    board.get_by_label("Every route on this track").uncheck()
    press(board, "Plan buses")
    closed = [brief(action.closures) for action in sent(board, source)]
    assert closed == ["Express+Local D-E-F; Branch D-E", "Local D-E-F"]


def test_a_loop_asks_which_way(board, source):
    declare(board, route_id="Loop", first="l3")
    expect(board.get_by_label("By way of")).to_be_hidden()
    board.locator("[name=last]").select_option("l6")
    expect(board.locator("#closure output")).to_contain_text("which way")
    board.get_by_label("By way of").select_option("l4")
    expect(board.locator("#closure output")).to_contain_text("Loop: no trains between")
    press(board, "Plan buses")
    assert [brief(action.closures) for action in sent(board, source)] == ["Loop l3-l4-l5-l6"]
