"""The board on a real `busbridge serve`, from alert to update to end."""

import os
import re
import subprocess
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import httpx
import pytest
from playwright.sync_api import expect

from busbridge.cli.demo import outage
from busbridge.cli.demo.files import write_demo
from tests.support.broker_process import free_port
from tests.support.command import BUSBRIDGE
from tests.support.fake_board import TOKEN
from tests.support.service import client, replace_file, until


class Service:
    def __init__(self, folder):
        self.folder = folder
        self.config = write_demo(folder / "demo")
        self.feed = folder / "feed.pb"
        self.url = f"http://127.0.0.1:{free_port()}"
        self.http = client(self.url)

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def get(self, what):
        return self.http.get(f"/api/v1/{what}").json()[what]

    def publish(self, stage):
        replace_file(self.feed, outage.snapshot(datetime.now(UTC), stage))

    @contextmanager
    def running(self, **settings):
        """Comes back at the same address each time."""
        settings |= {"board__token": TOKEN, "feed__interval_s": 1}
        flags = ["--config", self.config, "--alerts", self.feed, "--state-dir", self.folder / "state"]
        flags += [
            "--http",
            self.url.removeprefix("http://"),
            "--at",
            "2026-03-03T08:00+01:00",
        ]
        environment = os.environ | {
            f"BUSBRIDGE_{name.upper()}": str(value) for name, value in settings.items()
        }
        with (
            (self.folder / "log").open("a") as log,
            subprocess.Popen(
                [*BUSBRIDGE, "serve", *flags], stdout=log, stderr=log, env=environment
            ) as process,
        ):

            def answers():
                assert process.poll() is None, self.log
                with suppress(httpx.TransportError):
                    return self.http.get("/readyz").is_success

            try:
                until(answers)
                yield
            finally:
                process.terminate()
        assert process.returncode == 0, self.log


@pytest.fixture
def service(tmp_path):
    return Service(tmp_path)


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def pick_stretch(page, first, last):
    page.locator("[name=first]").select_option(index=first)
    page.locator("[name=last]").select_option(index=last)
    press(page, "Plan buses")


def test_an_outage_plays_out_without_a_reload(page, service):
    service.publish(outage.ALL_CLEAR)
    with service.running():
        page.goto(service.url)
        page.evaluate("window.neverReloaded = true")
        expect(page.get_by_text("No closures are being bridged")).to_be_visible()

        service.publish(outage.CLOSED)
        incident = page.locator(".incident")
        expect(incident.locator("h2")).to_contain_text("no trains between Atocha and Chamartín")
        expect(incident.locator(".state")).to_contain_text("Final")
        (plan,) = service.get("plans")
        expect(incident.locator(".lines")).to_contain_text(f"{plan['buses']} buses on")
        expect(incident.locator(".chart .curve")).to_have_count(3)
        expect(incident.locator(".map .bus")).to_have_count(len(plan["lines"]))
        expect(page.locator("#reviews")).to_contain_text("1 alert to decide")

        service.publish(outage.WIDENED)
        expect(incident.locator("h2")).to_contain_text("Ramón y Cajal")
        expect(incident.locator(".changes")).to_contain_text("Just changed")

        service.publish(outage.ALL_CLEAR)
        expect(page.locator("#ended")).to_contain_text("Stand down")
        expect(incident).to_have_count(0)
        assert page.evaluate("window.neverReloaded")


def test_commands_take_effect_are_logged_and_outlive_a_restart(page, service):
    service.publish(outage.CLOSED)
    tunnel, branch = (page.locator(".incident", has_text=f"{route}: no trains") for route in ("C-2", "C-5"))
    with service.running():
        page.goto(f"{service.url}/#token={TOKEN}")
        press(page, "Say what is closed")
        pick_stretch(page, 1, 3)
        expect(branch).to_be_visible()
        expect(page.locator("#reviews")).to_have_count(0)

        press(tunnel, "End incident")
        press(page, "End and stand buses down")
        expect(page.locator("#ended")).to_contain_text("C-2")

        press(page, "Change buses")
        page.get_by_label("Buses for all incidents").fill("7")
        press(page, "Plan again")
        expect(page.locator(".network")).to_contain_text(re.compile(r"\b[0-7] of 7 buses in use"))

        press(page, "Declare outage")
        page.locator("[name=route_id]").select_option(label="C-4")
        page.get_by_label("What happened").fill("Flooded track")
        pick_stretch(page, 1, 2)
        expect(page.locator(".incident", has_text="Flooded track")).to_be_visible()

    expect(page.locator("#offline")).to_be_visible()
    service.feed.unlink()
    with service.running(service__lifecycle__stale_after_s=1):
        expect(page.locator("#offline")).to_be_hidden()
        expect(page.locator("#warnings")).to_contain_text("alert feed")
        expect(page.locator(".network")).to_contain_text("of 7 buses in use")
        expect(page.locator(".incident")).to_have_count(2)
        expect(tunnel).to_have_count(0)
    assert all(kind in service.log for kind in ("confirm", "set_buses", "declare"))
    assert TOKEN not in service.log


def test_a_dispatcher_steers_approves_and_passes_on_and_it_all_outlives_a_restart(page, service):
    service.publish(outage.CLOSED)
    incident, approval = page.locator(".incident"), {"service__lifecycle__approval__always": True}

    def published():
        return service.get("plans")

    def final_proposal():
        held = service.get("incidents")[0]["held"]
        return not held["plan"]["provisional"] and held["plan"]["steering"]["max_buses"] and held["number"]

    with service.running(**approval):
        page.goto(service.url)
        press(page, "Sign in")
        page.get_by_label("Token").fill(TOKEN)
        page.get_by_label("Your name").fill("Desk 2")
        page.keyboard.press("Enter")
        expect(page.locator("#warnings")).to_contain_text("No bus has been sent")
        expect(page).to_have_title("APPROVE · (1) busbridge")

        press(incident, "Change plan")
        page.get_by_label("What to change").select_option("max_buses")
        page.get_by_label("Most buses").fill("9")
        expect(page.locator(".preview tbody tr").first.locator("td").last).to_have_text(re.compile("^[1-9]$"))
        press(page, "Apply")
        expect(incident.locator(".order")).to_have_text(re.compile(r"Approve [1-9] bus"))
        expect(incident.locator(".choices")).to_contain_text("At most 9 buses Desk 2")
        assert published() == []

        # The approval of a proposal that has been replaced meanwhile would be refused.
        button = incident.get_by_role("button", name="Approve", exact=True)
        expect(button).to_have_attribute("data-proposal", str(until(final_proposal)))
        button.click()
        press(page, "Approve and send")
        expect(incident.locator(".state")).to_contain_text("Final")
        assert 0 < published()[0]["buses"] <= 9
        incident.get_by_role("button", name="Mark passed on").first.click()
        expect(incident.locator(".fold")).to_contain_text("passed on")

    with service.running(**approval):
        page.reload()
        expect(incident.locator(".fold")).to_contain_text("passed on")
        press(incident, "Undo")
        expect(page.locator(".preview table")).to_be_visible()
        press(page, "Apply")
        expect(incident.locator(".held")).to_contain_text("The orders below stand")
        assert published()[0]["buses"] <= 9

        press(incident, "End incident")
        press(page, "End and stand buses down")
        with page.expect_popup() as opened:
            page.locator("#ended").get_by_role("link", name="Report").click()
        expect(opened.value.locator("article")).to_contain_text(
            re.compile(r"At most 9 buses\.\s+Desk 2.*Approved.*Passed on.*Undone.*Ended the incident", re.S)
        )
