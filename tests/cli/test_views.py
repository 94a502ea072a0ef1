"""What the terminal says of a plan claims no more than is true."""

import io

import pytest
from rich.console import Console

from busbridge.cli.views.plan import show_plan
from busbridge.cli.views.sweep import show_sweep
from busbridge.messages.plan.forecast import Outlook
from busbridge.messages.plan.model import SolveReport
from busbridge.planning.sweep import Sweep, SweepPoint
from tests.support.invented_plan import invented_plan


def printed(show, *arguments):
    show(out := Console(file=io.StringIO(), width=200), *arguments)
    return out.file.getvalue()


def test_orders_are_not_called_optimal_because_their_design_was():
    plan = invented_plan(solve=SolveReport(status="optimal", seconds=2, gap=0.04))
    assert "Best plan found in 2.0 s; no plan can be more than 4.00% cheaper in steady" in printed(
        show_plan, plan
    )
    assert "Proven optimal in 2.0 s." in printed(show_plan, plan.model_copy(update={"forecast": None}))


@pytest.mark.parametrize(("left_min", "open_ended"), [(120, False), (38 * 60, True)])
def test_works_that_outlast_the_forecast_are_not_said_to_end_with_it(left_min, open_ended):
    plan = invented_plan()
    outlook = Outlook(
        since=plan.starts_at, soon_min=left_min, median_min=left_min, late_min=left_min, text=""
    )
    ending = plan.forecast.endings[0].model_copy(update={"after_min": 120, "probability": 1})
    forecast = plan.forecast.model_copy(update={"outlook": outlook, "endings": (ending,)})
    assert ("or later" in printed(show_plan, plan.model_copy(update={"forecast": forecast}))) == open_ended


def test_a_sweep_says_when_it_differs_from_the_plan():
    figures = {"mean_wait_min": 5, "cost": 1, "wait_min": None, "left_over": 0}
    points = [
        SweepPoint(fleet=n, buses=n, expected_cost=99 - n, riders_leaving=n, **figures) for n in (0, 20)
    ]
    sweep = Sweep(incident_id=None, title="Invented", ask_for=20, points=points)
    assert "The plan above sends 30. For other orders, plan again with --buses 20." in printed(
        show_sweep, sweep, 30
    )
    assert "plan above" not in printed(show_sweep, sweep, 20)
    assert "not counted as giving up" in printed(show_sweep, sweep, 20)


def test_a_supposed_closure_is_not_called_an_alert():
    assert "CET. Alert 1." in printed(show_plan, invented_plan())
    assert "CET. A supposed closure.\n" in printed(show_plan, invented_plan(alert_ids=["B:E"]), ["B:E"])
