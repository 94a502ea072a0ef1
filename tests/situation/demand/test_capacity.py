import pytest

from tests.situation.demand.conftest import Demand
from tests.support import gtfs
from tests.support.situations import NOON

STATIONS = "ABCDEFG"


@pytest.fixture
def warnings(tmp_path):
    def check(riders, route_type=1, extra="", **settings):
        network = gtfs.network(tmp_path / "gtfs", [gtfs.Line("R", list(STATIONS), route_type=route_type)])
        rows = "".join(f"{station},8,{riders}\n" for station in STATIONS)
        (tmp_path / "od.csv").write_text(f"station,hour,entries\n{rows}{extra}")
        found = Demand(network, NOON, {"file": tmp_path / "od.csv", **settings})
        assert all(warning in found.said for warning in found.warnings)
        return " ".join(found.warnings)

    return check


@pytest.mark.parametrize(
    ("riders", "options"), [(50, {}), (3000, {}), (6000, {"scale": 0.05}), (6000, {"train_places": 2500})]
)
def test_what_trains_can_carry_passes(warnings, riders, options):
    assert warnings(riders, **options) == ""


@pytest.mark.parametrize(("riders", "route_type"), [(6000, 1), (7_000_000, 1), (3000, 0)])
def test_more_is_a_warning_at_any_hour(warnings, riders, route_type):
    said = warnings(riders, route_type)
    assert f"more than the trains can carry: {7 * riders:,} trips from 08:00 on a weekday" in said
    assert "demand.scale" in said


def test_one_wild_figure_is_named(warnings):
    assert "carry at Station A (15,000 from 09:00)" in warnings(3000, extra="A,9,15000\n")


def test_figures_in_thousands_are_doubted(warnings):
    assert "too low to be likely" in warnings(0.5)
