"""Real plans on real screens: nothing collides or is cut off, and axe finds no barrier."""

from datetime import UTC, datetime
from itertools import combinations

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.incident import Incident
from busbridge.cli.demo.files import write_demo
from busbridge.messages.plan.revisions import ended
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import load_settings
from tests.support.browser import TABLET, WALL
from tests.support.fake_board import proposal, record, review, status
from tests.support.invented_plan import AT, invented_plan
from tests.support.shared import shared

CLOSURES = {
    "demo": [("C2", "Atocha", "Chamartín")],
    "mbta": [("Orange", "Oak Grove", "North Station"), ("Red", "Alewife", "Kendall/MIT")],
    "mta": [("1", "Van Cortlandt Park-242 St", "Times Sq-42 St")],
}
MORNING = datetime(2026, 3, 3, 13, tzinfo=UTC)
BOXES = "nodes => nodes.map(node => ({text: node.textContent, ...node.getBoundingClientRect().toJSON()}))"


def planned(city, folder):
    flags = {"network_id": "metro"}
    if city == "demo":
        planner = Planner.load(load_settings(write_demo(folder), flags))
    else:
        planner = Planner.load(load_settings(None, flags | {"gtfs": shared(f"data/{city}/gtfs.zip")}))
    incidents = [
        Incident(id=stretch[0], alert_ids=[stretch[0]], closures=[closure_between(planner.network, *stretch)])
        for stretch in CLOSURES[city]
    ]
    return planner.network, planner.plan(PlanRequest(incidents, MORNING)).plans


def overlap(a, b):
    """By more than a pixel: a line of text has room above and below its letters."""
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) > 1


def check_map(drawing, stations):
    names = drawing.locator(".name").evaluate_all(BOXES)
    marks = drawing.locator(".badge rect, .marker circle").evaluate_all(BOXES)
    assert drawing.locator(".name:not(.other)").count() >= stations
    pairs = [*combinations(names, 2), *((name, mark) for name in names for mark in marks)]
    assert [(a["text"], b["text"]) for a, b in pairs if overlap(a, b)] == []
    (frame,) = drawing.evaluate_all(BOXES)
    assert all(frame["left"] <= name["left"] and name["right"] <= frame["right"] for name in names)


@pytest.mark.parametrize("city", CLOSURES)
def test_every_station_is_named_without_collisions_and_every_incident_is_in_sight(
    page, url, source, city, tmp_path
):
    source.network, plans = planned(city, tmp_path / "demo")
    source.show(plans=plans, reviews=[review(guess="")])
    page.goto(url)
    for screen in (WALL, TABLET):
        page.set_viewport_size(screen)
        for plan in plans:
            check_map(page.locator(f"#incident-{plan.incident_id} .map"), len(plan.closures[0].stations))
            expect(page.get_by_text(plan.title).locator("visible=true").first).to_be_in_viewport(ratio=1)
        expect(page.locator(".order").first).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]


def test_six_incidents_are_all_in_sight_on_the_wall(page, url, source):
    source.show(plans=[invented_plan(incident_id=str(n), title=f"Closure {n}") for n in range(6)])
    page.goto(url)
    for n in range(6):
        expect(page.get_by_role("link", name=f"Closure {n} 3 buses 2 to say now")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("scheme", "screen"), [("light", WALL), ("dark", TABLET)])
def test_axe_finds_no_violation(board, source, scheme, screen):
    guess = {"topic": "demand", "text": "A guess.", "estimate": True}
    busy = invented_plan(provisional=True, changes=list("abcdefg"), assumptions=[guess])
    later = invented_plan(incident_id="later", closed_from=MORNING)
    over = ended(invented_plan(incident_id="over"), AT, "all clear")
    signed = {"by": "Desk 1", "at": AT}
    choice = {"id": "max_lines", "text": "At most 2 lines", "steering": {"max_lines": 2}} | signed
    held = {"incident_id": "later", "buses": 3, "since": AT, "text": "It waits."}
    troubled = status(
        feed_stale=True, faults=["A fault."], held=[held], out_of_service=[{"bus_id": "7"} | signed]
    )
    records = [record(busy, choices=[choice]), record(later, held=proposal(later)), record(over, ended_at=AT)]
    source.show(plans=[busy, later, over], statuses=[troubled], records=records)
    board.emulate_media(color_scheme=scheme)
    board.set_viewport_size(screen)
    expect(board.locator("#ended")).to_be_visible()
    board.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    found = Axe().run(board)
    assert found.violations_count == 0, found.generate_report()
    board.get_by_role("button", name="Declare outage").click()
    expect(board.locator("#closure")).to_be_visible()
    found = Axe().run(board, context="#closure")
    assert found.violations_count == 0, found.generate_report()
    board.keyboard.press("Escape")
    source.would_give = invented_plan(forecast=busy.forecast.model_copy(update={"mean_wait_min": 20}))
    board.get_by_role("button", name="Change plan").first.click()
    board.get_by_label("What to change").select_option("all_stops_only")
    expect(board.locator(".preview .worse")).to_be_visible()
    found = Axe().run(board, context="#steer")
    assert found.violations_count == 0, found.generate_report()
