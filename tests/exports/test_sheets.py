import re

from busbridge.exports.drivers.sheets import driver_sheets
from tests.support.invented_plan import invented_plan, one_way_plan


def sheets(plan):
    pages = driver_sheets([plan]).decode().split("<article>")[1:]
    return [" ".join(re.sub("<[^>]+>", " ", page).split()) for page in pages]


def test_each_bus_has_a_sheet_with_its_order_trips_and_stops():
    first, _, _ = sheets(invented_plan())
    assert first.startswith("Bus 101 North depot A ")
    assert "Set off 08:01 Be at Station B 08:09 First trip towards Station E" in first
    assert "08:10 Station B Station E 08:22 08:25 Station E Station B 08:37" in first
    assert "0 Station E 4 Station D 8 Station C 12 Station B" in first
    assert "Provisional" not in first


def test_a_provisional_plan_says_so():
    assert "Provisional" in sheets(invented_plan(provisional=True))[0]


def test_a_bus_already_on_its_line_is_not_sent_from_the_depot_again():
    order = invented_plan().assignments[0].model_copy(update={"continues": True, "leave_at": None})
    (sheet,) = sheets(invented_plan(assignments=[order]))
    assert "Stay on line A" in sheet
    assert "Set off" not in sheet


def test_a_bus_taken_off_another_line_sets_off_from_where_it_is():
    order = invented_plan().assignments[0].model_copy(update={"leave_from": "D"})
    assert "Set off from Station D 08:01" in sheets(invented_plan(assignments=[order]))[0]


def test_markup_in_a_name_is_text():
    page = driver_sheets([invented_plan(names={"B": "<script>x</script>"})]).decode()
    assert "<script" not in page
    assert "&lt;script&gt;" in page


def test_a_bus_of_a_later_wave_waits_for_its_call():
    first, _, later = sheets(invented_plan())
    assert "Do not set off until you are called, at about 08:15" in later
    assert "Do not set off" not in first


def test_a_bus_that_loads_one_way_from_mid_line_is_told_to_drive_back_empty_and_then_go_home():
    (sheet,) = sheets(one_way_plan())
    assert "Twice from C. Trips" in sheet
    assert "08:10 Station C Station E 08:18 Drive empty to Station C 08:30 Station C Station E 08:38" in sheet
    assert (
        "return to the depot. Stops towards Station E Minute Stop 0 Station C 4 Station D 8 Station E Rev"
        in sheet
    )
