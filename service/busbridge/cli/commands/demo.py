"""`busbridge demo` plans an invented outage, in the terminal or on a running board."""

import json
import secrets
import sys
import threading
import webbrowser
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import httpx
import typer

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.cli.demo import story
from busbridge.cli.demo.files import write_demo
from busbridge.cli.demo.outage import CLOSED, snapshot
from busbridge.cli.demo.traffic import DemoTraffic
from busbridge.cli.options import AsJson, Budget, Buses, Config
from busbridge.cli.output import console
from busbridge.cli.views.planning import plan_with_progress, show_round
from busbridge.messages.plan.model import Plan
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.runtime.clock import Clock
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.runtime.signals import stop_on_signal
from busbridge.settings.root import Settings, load_settings
from busbridge.solver.anytime import warm_up

SPEED = 30
"""Of the board's clock, so that buses reach their lines while somebody watches."""
REPORT_S = 0.5
SHOWN_STATION = "recoletos"
_FAST_CLOCK: dict[str, object] = {
    "feed.frozen_after_s": 0,
    "board.owner_silent_s": 30 * SPEED,
    "service.lifecycle.stale_after_s": 30 * SPEED,
    "service.lifecycle.resume_min": 0,
}


def demo(
    board: Annotated[
        bool, typer.Option("--board", help="Then play the outage out on the live board.")
    ] = False,
    http: Annotated[str, typer.Option(help="The board's address. Port 0 takes a free one.")] = "127.0.0.1:0",
    pace: Annotated[float, typer.Option(min=0.1, help="Seconds between the outage's stages.")] = 40,
    write: Annotated[Path | None, typer.Option(help="Only write the demo's files to this folder.")] = None,
    buses: Buses = None,
    budget: Budget = None,
    config: Config = None,
    as_json: AsJson = False,
) -> None:
    """Plan buses for an invented outage in Madrid. Needs no broker, network or download."""
    if write:
        print(
            f"Wrote the demo. Try: busbridge plan --config {write_demo(write)} --alerts {write}/alerts/1.pb"
        )
        return
    with TemporaryDirectory(prefix="busbridge-demo-") as scratch:
        folder, token = Path(scratch), secrets.token_urlsafe(12)
        flags: dict[str, object] = {
            "fleet.buses": buses,
            "solver.budget_s": budget,
            "service.http": http,
            "board.token": token,
        }
        flags |= {"feed.source": str(folder / "feed.pb"), "feed.interval_s": 1}
        flags |= {"feed.vehicles": str(folder / "vehicles.pb"), "feed.vehicles_interval_s": REPORT_S}
        flags |= _FAST_CLOCK | {"service.state_dir": folder / "state", "service.log_level": "error"}
        settings = load_settings(config, flags, defaults=load_settings(write_demo(folder)))
        configure_logs(settings.service)
        warm_up()
        planner = Planner.load(settings)
        _plan_once(planner, as_json)
        if board:
            _play_on_board(settings, planner, folder, token, pace)


def _plan_once(planner: Planner, as_json: bool) -> None:
    settings, now = planner.settings, datetime.now(UTC)
    readings = planner.reader.read(decode_snapshot(snapshot(now, CLOSED), "the demo's alerts"))
    done = plan_with_progress(planner, PlanRequest(incidents_at(settings.network_id, readings, now), now))
    if as_json:
        print(json.dumps({"plans": [plan.model_dump(mode="json") for plan in done.plans]}))
    else:
        console().print("An invented outage on the paper's Madrid corridor, with invented demand.")
        show_round(done, [reading for reading in readings if reading.verdict == "review"])
    if done.failures:
        raise typer.Exit(1)


def _play_on_board(settings: Settings, planner: Planner, folder: Path, token: str, pace_s: float) -> None:
    """At a terminal the outage repeats until Ctrl-C; elsewhere it plays once, so that a script ends."""
    from busbridge.runtime.positions.feed import ground_of
    from busbridge.runtime.wiring import run

    out, stop, watched = console(stderr=True), stop_on_signal(), sys.stdout.isatty()
    feed, vehicles, clock = folder / "feed.pb", folder / "vehicles.pb", Clock(None, UTC, SPEED)
    traffic = DemoTraffic(ground_of(planner), clock.now())

    def drive_buses(url: str) -> None:
        """They take their orders from the API, as an agency's own systems would."""
        with httpx.Client(base_url=url, headers={"Authorization": f"Bearer {token}"}, trust_env=False) as api:
            while not stop.wait(REPORT_S):
                with suppress(httpx.HTTPError, OSError):  # the service may be stopping
                    listed = api.get("/api/v1/plans").raise_for_status().json()["plans"]
                    plans = [Plan.model_validate(plan) for plan in listed if plan["status"] == "active"]
                    story.replace_whole(vehicles, traffic.snapshot(plans, clock.now()))

    def on_ready(url: str) -> None:
        out.print(f"\nThe board is at {url}/#token={token}", style="bold", soft_wrap=True)
        page = f"{url}/stations/{settings.network_id}/{SHOWN_STATION}"
        out.print(f"What riders see at one station is at {page}", soft_wrap=True)
        out.print(f"The clock runs {SPEED} times as fast. The buses are invented, and one never leaves.")
        threading.Thread(target=drive_buses, args=(url,), daemon=True).start()
        out.print("Ctrl-C stops it." if watched else "The outage plays once.")
        threading.Thread(
            target=story.play, args=(feed, pace_s, watched, stop, out.print), daemon=True
        ).start()
        if watched:
            threading.Thread(target=webbrowser.open, args=(f"{url}/#token={token}",), daemon=True).start()

    story.publish(feed, CLOSED)
    story.replace_whole(vehicles, traffic.snapshot((), clock.now()))
    run(settings, stop, on_ready, clock)
