"""Teaching on the board of a running service, and what is left of it after a restart."""

import json
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support import feeds
from tests.support.service import TOKEN, InProcess, replace_file, write_network

SHUT = "Inga tåg mellan Station {} och Station {}"
LATE = "Sena tåg vid Station {}"


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def test_lessons_are_taught_kept_saved_withdrawn_and_loaded(page, tmp_path):
    feed, filed, timetable = tmp_path / "alerts.pb", tmp_path / "filed.json", write_network(tmp_path / "gtfs")
    late = {
        "informed_entity": [{"route_id": "R"}],
        "header_text": {"translation": [{"text": LATE.format("A")}]},
    }
    filed.write_text(json.dumps({"lessons": [{"alert": late, "closures": []}]}))
    flags = {"feed.source": str(feed), "feed.interval_s": 0.2, "alerts.lessons": filed}
    reviews, incident, lessons = (
        page.locator(css) for css in ("#reviews li", ".incident", "#lessons-default")
    )

    def announce(**texts):
        replace_file(feed, feeds.feed(*(feeds.alert(id_, effect=None, header=t) for id_, t in texts.items())))

    @contextmanager
    def running():
        service = InProcess(tmp_path, timetable, flags).start()
        try:
            page.goto(f"{service.wait_ready().url}/#token={TOKEN}")
            yield
        finally:
            service.stop()

    announce(first=SHUT.format("B", "D"), late=LATE.format("F"))
    with running():
        expect(reviews).to_have_count(1)
        press(reviews, "Confirm")
        press(page, "Confirm and plan buses")
        expect(page.locator("#offers-default")).to_contain_text("no trains between Station B and Station D")
        expect(incident).to_have_count(1)
        press(page, "Read alerts like this the same way")
        expect(lessons).to_contain_text("2 lessons")
        expect(page.locator("#offers-default")).to_have_count(0)

    announce(second=SHUT.format("G", "J"), late=LATE.format("F"))
    with running():
        expect(incident.locator("h2")).to_have_text(["R: no trains between Station G and Station J"])
        expect(reviews).to_have_count(0)
        lessons.locator("summary").click()
        with page.expect_download() as download:
            lessons.get_by_role("link", name="Save as a file").click()
        download.value.save_as(saved := tmp_path / "saved.json")

        press(lessons.locator("li", has_text="from the file"), "Withdraw")
        press(page, "Withdraw lesson")
        expect(reviews).to_contain_text("Sena tåg vid Station F")

        press(lessons, "Load a file")
        page.get_by_label("A file of lessons").set_input_files(feed)
        press(page, "Load")
        expect(page.locator("#load-lessons .error")).to_have_text("alerts.pb is not a file of lessons.")
        page.get_by_label("A file of lessons").set_input_files(saved)
        press(page, "Load")
        expect(reviews).to_have_count(0)
        expect(lessons.locator("li")).to_have_count(2)
