"""Takes the manual's pictures of the demo's invented outage: `make pictures`. It needs Chromium."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import expect

from busbridge.cli.demo.files import write_demo
from tests.manual.pages import DOCS
from tests.support.browser import PATIENCE_MS, chromium
from tests.support.service import TOKEN, Process


def save(name, shown):
    """A palette of 128 colours makes the file a third of the size."""
    picture = Image.open(io.BytesIO(shown.screenshot())).convert("RGB")
    small = picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(DOCS / "images" / f"{name}.png", optimize=True)


def take_pictures(browser, service):
    (plan,) = service.final_plans()
    page = browser.new_page(viewport={"width": 1800, "height": 1080})
    page.set_default_timeout(PATIENCE_MS)
    page.goto(f"{service.url}/#token={TOKEN}")
    expect(page.locator(".incident .state")).to_contain_text("Final")
    save("board", page)

    page.get_by_role("button", name="Change plan").click()
    page.get_by_label("What to change").select_option("all_stops_only")
    expect(page.locator(".preview table")).to_be_visible()
    save("change-plan", page.locator("#steer"))

    # Riders are promised a bus only once it has been called.
    buses = [each["bus_id"] for each in plan["assignments"]]
    marks = {"incident_id": plan["incident_id"], "revision": plan["revision"], "bus_ids": buses}
    service.command(plan["network_id"], kind="pass_on", **marks).raise_for_status()
    page.set_viewport_size({"width": 960, "height": 540})
    page.goto(f"{service.url}/stations/{plan['network_id']}/atocha?lang=en")
    expect(page.locator("body")).to_contain_text("Next bus")
    save("station", page)

    page.set_viewport_size({"width": 760, "height": 1000})
    page.goto(f"{service.url}/api/v1/plans/{plan['incident_id']}/exports/sheets")
    save("sheet", page.locator("article").first)


def main():
    with TemporaryDirectory() as scratch, chromium() as browser:
        demo = Path(scratch)
        config = write_demo(demo)
        flags = {
            "feed.source": demo / "alerts" / "1.pb",
            "fleet.buses": 60,
            "solver.work_limit": 300,
            "service.clock_start": "2026-03-03T08:00+01:00",
        }
        service = Process(demo, demo / "gtfs", flags).start(BUSBRIDGE_CONFIG=str(config))
        try:
            take_pictures(browser, service.wait_ready())
        finally:
            service.stop()


if __name__ == "__main__":
    main()
