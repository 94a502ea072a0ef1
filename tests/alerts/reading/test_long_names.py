from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import describe
from tests.support.gtfs import Line, network


def test_numbers_are_called_lines_and_long_names_are_counted(tmp_path):
    names = {"1": "1", "N": "Northern Heights - International Airport", "S": "Southern Shore - City Centre"}
    rail = network(tmp_path, [Line(route_id, "A B C", name=name) for route_id, name in names.items()])

    def title(*route_ids):
        return describe([Closure(kind="segment_closed", route_ids=route_ids, stations=("A", "B"))], rail)

    assert title("1") == "Line 1: no trains between Station A and Station B"
    assert title(*names) == "3 lines: no trains between Station A and Station B"
