from playwright.sync_api import expect

from tests.support import gtfs
from tests.support.broker_process import free_port
from tests.support.browser import serving
from tests.support.fake_board import board_app, review, status
from tests.support.invented_plan import ZONE, invented_plan

MARKUP = "\"'><img src=x onerror=alert(1)><script>alert(1)</script>"


def test_an_update_keeps_focus_and_opened_sections(board, source):
    summary = board.locator("#incident-metro-1 .send > .instructions > .batch:first-child summary")
    summary.focus()
    board.keyboard.press("Enter")
    earlier = invented_plan(incident_id="earlier", closed_from=None)
    source.show(plans=[earlier, invented_plan(revision=2, changes=["More."])], reviews=[])
    expect(board.locator("#incident-metro-1")).to_contain_text("Revision 2")
    expect(summary).to_be_focused()
    expect(
        board.locator("#incident-metro-1 .send > .instructions > .batch:first-child table")
    ).to_be_visible()
    expect(board.locator("#incident-earlier .send > .instructions > .batch:first-child table")).to_be_hidden()


def test_after_any_update_the_page_is_what_a_reload_would_give(board, source):
    shown = "document.getElementById('live').isEqualNode(window.wanted)"
    lines = invented_plan().lines
    for change in (
        {"plans": [invented_plan(incident_id=name, provisional=True) for name in "abc"], "connected": False},
        {"plans": [invented_plan(incident_id="c", lines=lines[:1], assignments=[], closed_from=None)]},
    ):
        source.show(**change)
        board.evaluate("""async () => {
            window.wanted = document.getElementById('live').cloneNode();
            window.wanted.innerHTML = await (await fetch('board/live')).text();
        }""")
        board.wait_for_function(f"() => {shown}")


def test_an_update_keeps_a_half_filled_form(board, source):
    board.get_by_role("button", name="Declare outage").click()
    board.get_by_label("What happened").fill("Signal fail")
    source.show(plans=[invented_plan(revision=2)])
    expect(board.locator(".incident")).to_contain_text("Revision 2")
    board.keyboard.type("ure")
    expect(board.get_by_label("What happened")).to_have_value("Signal failure")


def test_a_lost_connection_is_unmistakable_and_mends_itself(page, source):
    port = free_port()
    with serving(board_app(source), port) as url:
        page.goto(url)
        expect(page).to_have_title("(1) busbridge")
    expect(page.locator("#offline")).to_contain_text("This is the board as it was at 08:00")
    expect(page.locator("#offline")).to_be_in_viewport()
    expect(page.get_by_text("Live", exact=True)).to_be_hidden()
    expect(page).to_have_title("NOT LIVE · busbridge")
    source.show(statuses=[status(feed_stale=True)])
    with serving(board_app(source), port):
        expect(page.locator("#offline")).to_be_hidden()
        expect(page.locator("#warnings")).to_contain_text("The alert feed has been stale")


def test_markup_in_names_and_alerts_is_inert(board, source, tmp_path):
    names = dict.fromkeys("ABC", MARKUP)
    source.network = gtfs.network(
        tmp_path, [gtfs.Line("R", "A B C D E", name=MARKUP)], names=names, timezone=ZONE
    )
    plan = invented_plan(names=names, depot=MARKUP, headline=MARKUP, changes=[MARKUP], alert_ids=[MARKUP])
    source.show(plans=[plan], reviews=[review(MARKUP, headline=MARKUP)], statuses=[status(faults=[MARKUP])])
    expect(board.locator(".incident h2")).to_contain_text(MARKUP)
    board.locator("#reviews").get_by_role("button", name="Correct").click()
    expect(board.locator("#closure output")).to_contain_text(MARKUP)
    expect(board.locator("#closure .subject")).to_have_text(MARKUP)
    assert board.locator("body img, body script, [onerror]").count() == 0
