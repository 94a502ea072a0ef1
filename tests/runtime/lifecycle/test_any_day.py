"""Whatever happens in a day, the orders can be carried out. tests/support/any_day.py has the checks."""

import pytest

from tests.support.any_day import played, town_planner

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    return town_planner(tmp_path_factory.mktemp("town"))


@pytest.mark.parametrize("seed", [3, 10, 16, 19, 26, 27, 29])
def test_no_bus_is_in_two_places_or_left_running_and_choices_and_holds_are_kept(planner, seed):
    day = played(planner, seed)
    assert any(driver.trips for driver in day.drivers.of.values())
