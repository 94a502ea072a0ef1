import json

import pytest

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.solver.problem.model import Problem
from tests.support.problems import ROOMY, small_document, small_problem

STOP_A = {"id": "A", **ROOMY}
LINE = {"id": "X", "stops": ["A", "B"]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, "version: the file is version 2 and this busbridge reads 1"),
        ({"stations": []}, "stations: Tuple should have at least 1 item"),
        ({"stations": [STOP_A, STOP_A]}, "two have the id 'A'"),
        ({"stations": [{**STOP_A, "berths": 0}]}, "stations.0.berths"),
        ({"lines": [LINE, LINE]}, "two have the id 'X'"),
        ({"lines": [{"id": "X", "stops": ["A"]}]}, "lines.0.stops"),
        ({"lines": [{"id": "X", "stops": ["A", "Z"]}]}, "line 'X' calls at 'Z', which is not among"),
        ({"lines": [{"id": "X", "stops": ["A", "B", "A"]}]}, "line 'X' lists 'A' twice"),
        ({"drive_min": {"A": {"B": 8}}}, "drive_min has no time from 'B' to 'A', which line 'AB' needs"),
        ({"give_up_min": {"A": {"B": 8}}}, "give_up_min has no time from 'B' to 'A'"),
        ({"demand": {"A": {"Z": 1}}}, "demand names 'Z'"),
        ({"walk_min": {"Z": {}}}, "walk_min names 'Z'"),
        ({"rail_min": {"A": {"Z": 1}}}, "rail_min names 'Z'"),
        ({"demand": {"A": {"B": -1}}}, "demand.A.B"),
        ({"demand": {"A": {"B": float("nan")}}}, "demand.A.B"),
        ({"demand": {"A": {"B": 1e30}}}, "demand.A.B"),
        ({"horizon_min": 0}, "horizon_min"),
        ({"packets": 2.5}, "packets"),
    ],
)
def test_a_bad_problem_is_refused_in_one_line(changes, cause):
    with pytest.raises(InputError) as refusal:
        parse_document(Problem, json.dumps(small_document() | changes), "p.json")
    assert str(refusal.value).startswith("p.json: ")
    assert cause in str(refusal.value)


def test_a_saved_problem_reads_back_the_same():
    problem = small_problem("ABC", rail_min={"A": {"C": 12}})
    assert parse_document(Problem, problem.model_dump_json(), "p.json") == problem
