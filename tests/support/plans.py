"""A real plan to start from."""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.cli.demo.files import write_demo
from busbridge.cli.demo.outage import CLOSED, snapshot
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import load_settings

AT = datetime(2026, 3, 3, 7, tzinfo=UTC)


def sample_plan(**changes):
    """The demo's plan, at 08:00 in Madrid."""
    return _demo_plan().model_copy(update=changes)


@cache
def _demo_plan():
    with TemporaryDirectory() as folder:
        planner = Planner.load(load_settings(write_demo(Path(folder))))
    readings = planner.reader.read(decode_snapshot(snapshot(AT, CLOSED), "the demo"))
    (plan,) = planner.plan(PlanRequest(incidents_at("madrid-demo", readings, AT), AT)).plans
    return plan
