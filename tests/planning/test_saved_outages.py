import json

import pytest

from busbridge.settings.demand import DemandSettings
from tests.support.command import run_json_here
from tests.support.scorer import score_orders
from tests.support.shared import shared

pytestmark = pytest.mark.slow


def with_a_lasting_peak(folder):
    """Settings by which the riders of 08:00 keep coming until noon, as the scorer takes them to."""
    usual = DemandSettings().weekday_profile
    level = [usual[8] if 7 <= hour <= 12 else trips for hour, trips in enumerate(usual)]
    (folder / "level.toml").write_text(
        f"[demand]\nweekday_profile = {level}\nscale = {sum(level) / sum(usual)}"
    )
    return folder / "level.toml"


@pytest.mark.parametrize("works", [False, True])
def test_the_forecast_holds_when_the_scorer_plays_the_saved_problem(works, tmp_path):
    inputs = ["--gtfs", shared("data/mbta/gtfs.zip"), "--close", "Red:Harvard:Broadway", "--buses", 80]
    inputs += ["--until", "12:00"] if works else ["--fleet", shared("data/mbta/garages.csv")]
    saved = tmp_path / "outage.json"
    when = ["--at", "2025-03-12T08:00", "--config", with_a_lasting_peak(tmp_path), "--max-lines", 3]
    (plan,) = run_json_here("plan", *inputs, *when, "--save-problem", saved)["plans"]
    verdict = score_orders(saved, plan)
    assert (verdict["broken"], json.loads(saved.read_text())["outage"]["max_lines"]) == ([], 3)
    assert plan["forecast"]["expected_cost"] == pytest.approx(verdict["cost"], rel=0.01)
