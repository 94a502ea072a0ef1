import json

import pytest

from tests.support import feeds, gtfs
from tests.support.command import run, run_here, run_json_here


@pytest.fixture
def inputs(tmp_path):
    doubtful = feeds.alert("2", stops="gone", header="[bold]Odd\x1b[31m")
    data = feeds.feed(
        feeds.alert("1", stops="C D", start=86_400), doubtful, feeds.alert("3", effect="NO_EFFECT")
    )
    (tmp_path / "alerts.pb").write_bytes(data)
    return ["--gtfs", gtfs.write_gtfs(tmp_path / "gtfs"), "--alerts", tmp_path / "alerts.pb"]


def test_json_has_a_reading_for_every_alert(inputs):
    readings = run_json_here("closures", *inputs)["alerts"]
    assert [found["verdict"] for found in readings] == ["closure", "review", "ignored"]
    closure = {"kind": "segment_closed", "route_ids": ["R"], "direction_id": None, "stations": list("BCDE")}
    assert readings[0]["closures"] == [closure]


def test_the_table_shows_feed_text_as_text(inputs, monkeypatch):
    monkeypatch.setenv("COLUMNS", "250")
    printed = run_here("closures", *inputs).stdout
    assert "R: no trains between Station B and Station E" in printed
    assert "from 1970-01-02 00:00" in printed
    assert "[bold]Odd" in printed
    assert "\x1b" not in printed
    assert "Closures: 1. For review: 1. Ignored: 1" in printed


@pytest.mark.slow
def test_an_empty_file_ends_the_process_with_2_and_one_line(inputs):
    inputs[-1].write_bytes(b"")
    done = run("closures", *inputs, "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "alerts.pb: empty" in done.stderr


def test_closures_and_check_say_which_languages_and_how_much_was_not_understood(inputs):
    texts = ["Kein Betrieb zwischen Station B und Station D", "Det går inga tåg på grund av ett fel"]
    inputs[-1].write_bytes(
        feeds.feed(*(feeds.alert(str(n), effect=None, header=t) for n, t in enumerate(texts)))
    )
    found = run_json_here("closures", *inputs)["coverage"]
    assert (found["languages"], found["for_review"]) == ({"de": 1, "sv": 1}, ["1"])
    checks = json.loads(run_here("check", *inputs, "--json").stdout)["checks"]
    warnings = {check["topic"]: check["message"] for check in checks if check["level"] == "warning"}
    assert warnings["alerts"].startswith("Rail alerts are in German (1), Swedish (1); 1 of 2 not understood")
    assert "lacks this feed's wording" in warnings["profile"]
