import pytest
from axe_playwright_python.sync_playwright import Axe
from fastapi.testclient import TestClient
from playwright.sync_api import expect

from busbridge.board.riders.routes import public_app
from busbridge.exports.colours import PALETTE
from tests.support import gtfs
from tests.support.browser import WALL, chromium, serving
from tests.support.bulletins import FixedBulletins, advice_at_b, bulletin
from tests.support.invented_plan import ZONE, invented_plan
from tests.support.shared import ROOT


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    names = {"E": "<script>Elm</script>"}
    return gtfs.network(tmp_path_factory.mktemp("gtfs"), timezone=ZONE, platforms=True, names=names)


@pytest.fixture
def riders(town):
    return FixedBulletins(bulletin(town, invented_plan(advice=advice_at_b()), languages=["en", "es"]))


def test_the_page_has_the_advice_and_nothing_of_the_control_rooms(riders):
    http = TestClient(public_app({"metro": riders}))
    page = http.get("/stations/metro/B-0").text
    assert "Replacement bus A" in page and "Autobús alternativo A" in page and "08:10" in page
    for text in ("<script>Elm", "<button", "<form", "<a ", "North depot", "101", "metro-1"):
        assert text not in page
    assert "Replacement" not in http.get("/stations/metro/B?lang=fr").text
    assert 'href="/stations/metro/G"' in http.get("/stations/").text


def test_what_is_not_current_is_not_given_out(riders):
    http, riders.current = TestClient(public_app({"metro": riders})), False
    page = http.get("/stations/metro/B").text.partition("<template")[0]
    assert "not up to date" in page and "bus A" not in page
    assert http.get("/api/v1/networks/metro/gtfs-rt/trip-updates.pb").status_code == 503


def test_the_lines_have_the_boards_colours():
    style = (ROOT / "service/busbridge/board/riders/static/station.css").read_text()
    assert all(f".colour-{n} {{ background: #{each.lower()}; }}" in style for n, each in enumerate(PALETTE))


@pytest.mark.slow
def test_a_screen_fits_follows_the_advice_and_takes_it_down_when_cut_off(riders, town):
    with chromium() as browser, serving(public_app({"metro": riders})) as url:
        page = browser.new_page(viewport={"width": 360, "height": 740})
        page.clock.install()
        page.goto(f"{url}/stations/metro/B")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.set_viewport_size(WALL | {"height": 360})
        page.reload()
        assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
        assert Axe().run(page).violations_count == 0
        riders.shown = bulletin(town)
        page.clock.fast_forward(6000)
        expect(page.locator("main")).to_contain_text("No travel advice")
        page.route("**/stations/**", lambda route: route.abort())
        page.clock.fast_forward(70_000)
        expect(page.locator("main")).to_contain_text("not up to date")
