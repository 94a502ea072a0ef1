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


def with_last_call_later(plan, by):
    """The plan with its last instruction, and all that its buses do, put off by that time.

    Whether a search keeps a call for later is its own affair, so a test that needs one makes it.
    """
    *others, last = plan.instructions

    def later(part, *names, **changes):
        return part.model_copy(update={name: getattr(part, name) + by for name in names} | changes)

    orders = tuple(
        later(
            order,
            "call_at",
            "leave_at",
            "arrive_at",
            departures=tuple(later(d, "at") for d in order.departures),
        )
        if order.instruction == last.number
        else order
        for order in plan.assignments
    )
    return plan.model_copy(update={"instructions": (*others, later(last, "due_at")), "assignments": orders})


@cache
def _demo_plan():
    with TemporaryDirectory() as folder:
        planner = Planner.load(load_settings(write_demo(Path(folder))))
    readings = planner.reader.read(decode_snapshot(snapshot(AT, CLOSED), "the demo"))
    (plan,) = planner.plan(PlanRequest(incidents_at("madrid-demo", readings, AT), AT)).plans
    return plan
