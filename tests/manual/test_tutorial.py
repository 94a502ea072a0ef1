"""The tutorial's commands, run as they are written, give what it says that they give."""

import json
import os
import shlex
import subprocess
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from tests.manual.pages import DOCS, PAGES, blocks
from tests.support.broker_process import free_port
from tests.support.command import BUSBRIDGE, run_here
from tests.support.service import client, until

TUTORIAL = PAGES[DOCS / "getting-started/tutorial.md"]
TITLE = "C-2: no trains between Atocha and Chamartín"


def follow(line, patch):
    """Does what a shell would with one line, in this process. Gives the output, with single spaces."""
    program, *words = shlex.split(line)
    if program == "cd":
        return patch.chdir(*words)
    if program == "export":
        return patch.setenv(*words[0].split("="))
    assert program == "busbridge"
    words, saved = (words[:-2], words[-1]) if ">" in words else (words, None)
    done = run_here(*words)
    assert done.returncode == 0, done.stderr
    if saved:
        Path(saved).write_text(done.stdout, encoding="utf-8")
    return " ".join(done.stdout.split())


def final_plan(api, service):
    assert service.poll() is None
    with suppress(httpx.HTTPError):
        plans = api.get("/api/v1/plans").raise_for_status().json()["plans"]
        return next((plan for plan in plans if not plan["provisional"]), None)


@pytest.mark.slow
def test_the_tutorial_leads_from_a_timetable_to_a_sheet_for_each_bus(tmp_path, monkeypatch):
    address = f"127.0.0.1:{free_port()}"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BUSBRIDGE_SOLVER__WORK_LIMIT", "20")
    monkeypatch.setenv("BUSBRIDGE_SERVICE__HTTP", address)
    *lines, serve = "".join(blocks(TUTORIAL, "sh")).splitlines()
    _, _, checked, supposed, read, _, _, _ = (follow(line, monkeypatch) for line in lines)

    assert "3 rail routes, 18 stations" in checked
    assert all(words in supposed for words in (TITLE, "Instructions", "Forecast", "Assumptions"))
    assert "Closures: 1. For review: 1. Ignored: 1" in read
    (plan,) = json.loads(Path("plan.json").read_text(encoding="utf-8"))["plans"]
    sheets = Path("sheets.html").read_text(encoding="utf-8")
    assert plan["assignments"]
    assert all(f"Bus {each['bus_id']} " in sheets for each in plan["assignments"])

    with (
        subprocess.Popen([*BUSBRIDGE, *shlex.split(serve)[1:]]) as service,
        client(f"http://{address}") as api,
    ):
        try:
            live = until(lambda: final_plan(api, service))
            assert live["title"] == TITLE
            assert live["instructions"]
            api.post(
                f"/api/v1/networks/{live['network_id']}/commands",
                json={"action": {"kind": "end", "incident_id": live["incident_id"]}},
                headers={"Authorization": f"Bearer {os.environ['BUSBRIDGE_BOARD__TOKEN']}"},
            ).raise_for_status()
        finally:
            service.terminate()
