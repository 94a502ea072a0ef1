"""`busbridge demo`."""

import json
import secrets
import sys
import threading
import webbrowser
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.cli.demo import story
from busbridge.cli.demo.files import write_demo
from busbridge.cli.demo.outage import CLOSED, snapshot
from busbridge.cli.options import AsJson, Budget, Buses, Config
from busbridge.cli.output import console
from busbridge.cli.views.planning import plan_with_progress, show_round
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.runtime.signals import stop_on_signal
from busbridge.settings.root import Settings, load_settings
from busbridge.solver.anytime import warm_up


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
        flags |= {"service.state_dir": folder / "state", "service.log_level": "error"}
        settings = load_settings(config, flags, defaults=load_settings(write_demo(folder)))
        configure_logs(settings.service)
        _plan_once(settings, as_json)
        if board:
            _play_on_board(settings, folder / "feed.pb", token, pace)


def _plan_once(settings: Settings, as_json: bool) -> None:
    warm_up()
    planner, now = Planner.load(settings), datetime.now(UTC)
    readings = planner.reader.read(decode_snapshot(snapshot(now, CLOSED), "the demo's alerts"))
    done = plan_with_progress(planner, PlanRequest(incidents_at(settings.network_id, readings, now), now))
    if as_json:
        print(json.dumps({"plans": [plan.model_dump(mode="json") for plan in done.plans]}))
    else:
        console().print("An invented outage on the paper's Madrid corridor, with invented demand.")
        show_round(done, [reading for reading in readings if reading.verdict == "review"])
    if done.failures:
        raise typer.Exit(1)


def _play_on_board(settings: Settings, feed: Path, token: str, pace_s: float) -> None:
    """At a terminal the outage repeats until Ctrl-C; elsewhere it plays once, so that a script ends."""
    from busbridge.runtime.wiring import run

    out, stop, watched = console(stderr=True), stop_on_signal(), sys.stdout.isatty()

    def on_ready(url: str) -> None:
        out.print(f"\nThe board is at {url}/#token={token}", style="bold", soft_wrap=True)
        out.print("Ctrl-C stops it." if watched else "The outage plays once.")
        threading.Thread(
            target=story.play, args=(feed, pace_s, watched, stop, out.print), daemon=True
        ).start()
        if watched:
            threading.Thread(target=webbrowser.open, args=(f"{url}/#token={token}",), daemon=True).start()

    story.publish(feed, CLOSED)
    run(settings, stop, on_ready)
