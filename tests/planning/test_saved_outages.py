import json

import pytest

from tests.support.command import run_json
from tests.support.scorer import score_orders
from tests.support.shared import shared

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("works", "at", "error"), [(False, "11:00", 0.01), (True, "08:00", 0.1)])
def test_the_forecast_holds_when_the_scorer_plays_the_saved_problem(works, at, error, tmp_path):
    """The scorer takes demand to be level, as it is late in the morning, and trains to have room for all."""
    inputs = ["--gtfs", shared("data/mbta/gtfs.zip"), "--close", "Red:Harvard:Broadway", "--buses", 80]
    inputs += ["--until", "12:00"] if works else ["--fleet", shared("data/mbta/garages.csv")]
    saved = tmp_path / "outage.json"
    when = ["--at", f"2025-03-12T{at}", "--work-limit", 40, "--max-lines", 3]
    (plan,) = run_json("plan", *inputs, *when, "--save-problem", saved)["plans"]
    verdict = score_orders(saved, plan)
    assert (verdict["broken"], json.loads(saved.read_text())["outage"]["max_lines"]) == ([], 3)
    assert plan["forecast"]["expected_cost"] == pytest.approx(verdict["cost"], rel=error)
