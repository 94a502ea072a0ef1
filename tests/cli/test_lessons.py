"""Lessons from the command line: teaching from saved alerts, and reading by the file."""

import json

import pytest

from tests.support import feeds, gtfs
from tests.support.command import run_here, run_json_here

pytestmark = pytest.mark.slow


def saved(path, *texts):
    alerts = (feeds.alert(str(n), effect=None, header=text) for n, text in enumerate(texts))
    path.write_bytes(feeds.feed(*alerts))
    return path


@pytest.fixture
def timetable(tmp_path):
    return ["--gtfs", gtfs.write_gtfs(tmp_path / "gtfs")]


def test_an_archive_is_taught_once_for_each_wording_and_later_alerts_are_read_by_it(timetable, tmp_path):
    (archive := tmp_path / "archive").mkdir()
    saved(archive / "1.pb", "Inga tåg mellan Station B och Station D", "Sena tåg vid Station C")
    saved(archive / "2.pb", "Inga tåg mellan Station A och Station C", "Stängt för resande vid Station E")
    (archive / "3.pb").write_text("<html>Gateway timeout</html>")
    lessons = ["--lessons", tmp_path / "lessons.json"]
    answers = "Station B:Nowhere\nStation B:Station D\nn\nat Station E\n"
    done = run_here("teach", *timetable, "--alerts", archive, *lessons, input=answers)
    assert done.returncode == 0, done.stderr
    assert "left out" in done.stderr
    assert "no rail station 'Nowhere'" in done.stdout
    assert done.stdout.endswith("3. For review: 0, from 4.\n")

    texts = [
        "Inga tåg mellan Station E och Station C",
        "Sena tåg vid Station A",
        "Stängt för resande vid Station B",
    ]
    alerts = ["--alerts", saved(tmp_path / "now.pb", *texts)]
    readings = run_json_here("closures", *timetable, *alerts, *lessons)["alerts"]
    closed = [(r["verdict"], [c["stations"] for c in r["closures"]]) for r in readings]
    assert closed == [("closure", [list("CDE")]), ("ignored", []), ("closure", [["B"]])]

    how = ["--alert", "0", "--at", "2030-05-06T08:00", "--buses", "6"]
    (plan,) = run_json_here("plan", *timetable, *alerts, *lessons, *how)["plans"]
    assert plan["closures"][0]["stations"] == list("CDE")


def test_answers_are_kept_when_the_input_ends_early(timetable, tmp_path):
    alerts = saved(tmp_path / "1.pb", "Inga tåg mellan Station B och Station D", "Sena tåg vid Station C")
    done = run_here(
        "teach", *timetable, "--alerts", alerts, "--lessons", tmp_path / "lessons.json", input="y\n"
    )
    assert done.stdout.endswith("1. For review: 1, from 2.\n")
    (lesson,) = json.loads((tmp_path / "lessons.json").read_text(encoding="utf-8"))["lessons"]
    assert lesson["closures"][0]["stations"] == list("BCD")


def test_a_bad_file_of_lessons_exits_2_with_one_line(timetable, tmp_path):
    (tmp_path / "lessons.json").write_text('{"lessons": [{}]}')
    alerts = saved(tmp_path / "1.pb", "Delays")
    done = run_here(
        "closures", *timetable, "--alerts", alerts, "--lessons", tmp_path / "lessons.json", "--json"
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "lessons.json: lessons.0.alert: Field required" in done.stderr
