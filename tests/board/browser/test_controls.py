from datetime import UTC, datetime

from playwright.sync_api import expect

from busbridge.board.access import Access
from busbridge.board.riders.routes import add_riders_routes
from busbridge.messages.commands import Confirm, Dismiss, End, SetBuses
from busbridge.settings.board import BoardSettings
from tests.support.browser import serving
from tests.support.bulletins import FixedBulletins, advice_at_b, bulletin
from tests.support.fake_board import READ_TOKEN, TOKEN, board_app
from tests.support.invented_plan import invented_plan


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def sent(page, source):
    expect(page.locator("dialog[open]")).to_have_count(0)
    return [command.action for command in source.commands]


def tab_to(page, name):
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").strip() == name:
            return
    raise AssertionError(f"{name} cannot be reached with the Tab key")


def test_the_token_leaves_the_address_bar_and_lasts_for_the_tab(board, source, url):
    expect(board.get_by_role("button", name="Sign out")).to_be_visible()
    assert board.url == f"{url}/"
    board.reload()
    press(board, "Confirm")
    press(board, "Confirm and plan buses")
    assert sent(board, source) == [Confirm(alert_id="7")]
    assert board.evaluate("localStorage.length + document.cookie") == "0"


def test_by_keyboard_alone_an_incident_is_ended_after_signing_in_and_confirming(page, source, url):
    page.goto(url)
    tab_to(page, "End incident")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Token")).to_be_focused()
    page.keyboard.type("wrong\n")
    expect(page.locator("#sign-in .error")).to_have_text("That token is not accepted.")
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.type(f"{TOKEN}\n")
    expect(page.locator("#end").get_by_role("button", name="Cancel")).to_be_focused()
    page.keyboard.press("Enter")
    assert sent(page, source) == []
    expect(page.get_by_role("button", name="End incident")).to_be_focused()
    page.keyboard.press("Enter")
    tab_to(page, "End and stand buses down")
    page.keyboard.press("Enter")
    assert sent(page, source) == [End(incident_id="metro-1")]


def test_a_correction_starts_from_the_guess_and_can_add_to_it(board, source):
    press(board, "Correct")
    expect(board.locator("#closure output")).to_have_text("R: no trains between Station A and Station C")
    board.locator("[name=last]").select_option(label="Station D")
    press(board, "Add another closure")
    second = board.locator(".stretch").last
    second.locator("[name=route_id]").select_option("S")
    second.locator("[name=kind]").select_option("station_closed")
    second.locator("[name=first]").select_option("Q")
    press(board, "Plan buses")
    (action,) = sent(board, source)
    assert [(c.kind, "".join(c.stations)) for c in action.closures] == [
        ("segment_closed", "ABCD"),
        ("station_closed", "Q"),
    ]


def test_a_declared_outage_takes_its_times_in_the_networks_zone(board, source):
    press(board, "Declare outage")
    board.locator("[name=route_id]").select_option("S")
    board.locator("[name=kind]").select_option("route_closed")
    board.get_by_label("Begins").fill("2026-03-29T01:30")
    board.get_by_label("Ends").fill("2026-03-29T03:30")
    press(board, "Plan buses")
    (action,) = sent(board, source)
    # The clocks go forward in between.
    assert (action.start, action.end) == tuple(datetime(2026, 3, 29, h, 30, tzinfo=UTC) for h in (0, 1))


def test_a_failed_command_says_so_and_is_tried_again_under_the_same_id(board, source):
    source.storing = False
    press(board, "Change buses")
    board.get_by_label("Buses for all incidents").fill("0")
    press(board, "Plan again")
    expect(board.locator("#set-buses .error")).to_contain_text("could not be stored")
    source.storing = True
    press(board, "Plan again")
    assert sent(board, source) == [SetBuses(buses=0)] * 2
    press(board, "Dismiss")
    press(board, "Dismiss alert")
    assert sent(board, source)[-1] == Dismiss(alert_id="7")
    first, again, other = (command.id for command in source.commands)
    assert first == again != other


def test_a_private_board_shows_and_exports_only_while_signed_in(page, source):
    with serving(board_app(source, token=TOKEN, read_token=READ_TOKEN)) as url:
        page.goto(url)
        press(page, "Sign in")
        page.get_by_label("Token").fill(READ_TOKEN)
        page.keyboard.press("Enter")
        page.get_by_text("More files").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Orders as CSV").click()
        assert download.value.suggested_filename == "metro-1-r1.csv"
        assert "North depot" in download.value.path().read_text(encoding="utf-8")
        with page.expect_popup() as sheets:
            page.get_by_role("link", name="Driver sheets").click()
        expect(sheets.value.locator("article").last).to_have_css("break-before", "page")
        press(page, "Sign out")
        expect(page.get_by_text("This board needs a token")).to_be_visible()
        expect(page.locator(".incident")).to_have_count(0)


def test_a_private_boards_link_opens_a_stations_page_which_is_closed_to_others(page, source):
    plan, app = invented_plan(advice=advice_at_b()), board_app(source, read_token=READ_TOKEN)
    source.show(plans=[plan])
    riders = {"metro": FixedBulletins(bulletin(source.network, plan))}
    add_riders_routes(app, riders, Access(BoardSettings(read_token=READ_TOKEN)))
    with serving(app) as url:
        refused = page.goto(f"{url}/stations/metro/B")
        assert refused.status == 401 and "Station B" not in refused.text()
        expect(page.get_by_text("needs the board's token")).to_be_visible()
        page.goto(f"{url}/#token={READ_TOKEN}")
        page.get_by_text("What to tell riders").click()
        with page.expect_popup() as station:
            page.get_by_role("link", name="Station B").click()
        expect(station.value.get_by_text("Replacement bus A")).to_be_visible()
        assert station.value.title() == "Station B"
