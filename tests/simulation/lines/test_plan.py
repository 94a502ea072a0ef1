import json

import pytest

from busbridge.errors import InputError
from busbridge.simulation.lines.plan import read_lines
from tests.support.simulated import street

EXPRESS = {"id": "AC", "packets": 5, "runs": 12}
BUS = {"bus_id": "7", "line_id": "AC", "packet": 1, "capacity": 80, "direction": "outbound", "towards": "C"}
TIMED = {"lines": [EXPRESS], "starts_at": "2026-03-02T12:00:00Z"}


def read(tmp_path, document, incident_id=None):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(document), encoding="utf-16")  # as PowerShell's `>` saves it
    return read_lines(path, street({}), incident_id)


def test_the_plan_that_fits_the_problem_is_picked_from_several(tmp_path):
    ours, elsewhere = {"incident_id": "ours", "lines": [EXPRESS]}, {"lines": [EXPRESS | {"id": "XY"}]}
    assert read(tmp_path, {"plans": [elsewhere, {"lines": []}, ours]}).incident_id == "ours"
    twins = {"plans": [ours, ours | {"incident_id": "twin"}]}
    assert read(tmp_path, twins, "twin").incident_id == "twin"
    with pytest.raises(InputError, match="--incident: ours, twin"):
        read(tmp_path, twins)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"plans": []}, "holds no plan"),
        ({"lines": [EXPRESS | {"id": "XY"}]}, "XY is not a line of the problem"),
        ({"lines": [EXPRESS | {"stops": ["A", "B"]}]}, "AC is not a line of the problem"),
        ({"lines": [EXPRESS, EXPRESS]}, "listed twice"),
        ({"lines": [EXPRESS | {"packets": 0}]}, "no packets"),
        ({"lines": [EXPRESS | {"runs": -1}]}, "runs"),
        (TIMED, "no bus is assigned to line AC"),
        (TIMED | {"assignments": [BUS | {"first_stop": "B", "first_stop_name": "B"}]}, "bus 7 is sent"),
    ],
)
def test_a_plan_that_cannot_be_played_is_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, document)
