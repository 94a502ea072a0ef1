from datetime import timedelta

from busbridge.messages.plan.bus_hours import bus_hours
from tests.support.invented_plan import AT, invented_plan

MINUTE = timedelta(minutes=1)
FIRST = invented_plan()


def test_bus_hours_run_from_setting_off_to_the_last_arrival_and_add_up_over_any_split():
    # 101 is out from minute 1 to 37, 201 from 3 to 36, and 102 from 16 to 52.
    assert round(60 * bus_hours(FIRST, AT, AT + 10 * MINUTE), 6) == 9 + 7
    assert round(60 * bus_hours(FIRST, AT + 10 * MINUTE, AT + 600 * MINUTE), 6) == 36 + 33 + 36 - 16
