"""Closing a street by pointing at it."""

import pytest
from playwright.sync_api import expect

from tests.support.fake_board import FakeSource, record
from tests.support.routed_plan import routed_plan


@pytest.fixture
def source(network):
    plan = routed_plan()
    source = FakeSource(network, plans=[plan], records=[record(plan)])
    source.would_give = plan
    return source


def click_beside(board, within, street):
    """Four pixels off the middle of its first piece."""
    piece = board.locator(f'{within} .pieces [data-name="{street}"]').first
    piece.scroll_into_view_if_needed()
    x, y = piece.evaluate(
        """path => { const at = path.getPointAtLength(path.getTotalLength() / 2);
        const { x, y } = new DOMPoint(at.x, at.y).matrixTransform(path.getScreenCTM()); return [x, y]; }"""
    )
    board.mouse.click(x, y + 4)


def applied(board, source):
    expect(board.locator("#close-street .preview table")).to_be_visible()
    board.locator("#close-street").get_by_role("button", name="Apply").click()
    expect(board.locator("#close-street")).to_be_hidden()
    (street,) = source.commands[-1].action.closed_streets
    assert source.previewed[-1].closed_streets == (street,)
    return street.name, pytest.approx(street.lat, abs=5e-5), pytest.approx(street.lon, abs=2e-4)


def test_a_street_is_closed_where_it_was_pointed_at_on_either_map_or_chosen_by_name(board, source):
    expect(board.locator("figcaption")).to_contain_text("© OpenStreetMap contributors")
    click_beside(board, ".incident", "North Road")
    assert applied(board, source) == ("North Road", 40.004, -2.97)

    board.get_by_role("button", name="Close a street").click()
    board.get_by_label("Zoom").fill("0.1")
    click_beside(board, "#close-street", "South Road")
    assert applied(board, source) == ("South Road", 39.996, -2.946)

    board.get_by_role("button", name="Close a street").click()
    board.locator("#close-street select").select_option(label="North Road, Station C to Station D")
    assert applied(board, source) == ("North Road", 40.004, -2.958)
