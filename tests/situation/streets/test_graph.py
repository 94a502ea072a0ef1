import importlib.util
import threading
from datetime import timedelta

import pytest

from busbridge.errors import InputError
from busbridge.settings.timetable import TimetableSettings
from busbridge.situation.streets.osm.graph import StreetGraph
from tests.support.command import run
from tests.support.gtfs import write_tables
from tests.support.kerb_town import AT, plan_for, planner_for, town
from tests.support.situations import said
from tests.support.street_map import mapped_planner, write_map


def test_without_the_extra_one_line_says_what_to_install(tmp_path, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "valhalla" else find(name))
    with pytest.raises(InputError, match=r"^--streets: .*Python 3\.12.*pip install 'busbridge\[streets\]'$"):
        planner_for(tmp_path, roads={"streets": tmp_path / "town.osm.pbf"})


def test_it_is_built_once_with_progress_and_again_only_if_damaged(tmp_path, monkeypatch):
    extract, cache = write_map(tmp_path), tmp_path / "cache"
    (tmp_path / "settings.toml").write_text(f"timetable.cache_dir = '{cache}'")
    gtfs = write_tables(tmp_path / "gtfs", town())
    done = run("check", "--gtfs", gtfs, "--streets", extract, "--config", tmp_path / "settings.toml")
    assert "Preparing the street map" in done.stderr

    builds = []
    monkeypatch.setattr(StreetGraph, "_build", lambda _, folder: builds.append(folder))
    for expected in (0, 1):
        assert StreetGraph(extract, TimetableSettings(cache_dir=cache), on_left=False).wait(60)
        assert len(builds) == expected
        next(cache.rglob("*.gph")).write_bytes(b"cut short")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "No such file"),
        (lambda path: path.write_text("<osm></osm>"), "not an OpenStreetMap extract"),
        (lambda path: path.write_bytes(path.read_bytes()[:-300]), "damaged"),
        (lambda path: write_map(path.parent, [([(0, 0), (1, 0)], {"waterway": "river"})]), "no street"),
    ],
    ids=["missing", "XML", "cut short", "no streets"],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, spoil, cause):
    spoil(extract := write_map(tmp_path))
    with pytest.raises(InputError, match=f"town.osm.pbf: .*{cause}"):
        planner_for(tmp_path, roads={"streets": extract}).builder.streets.map.opened()


def test_plans_go_on_while_it_is_built_and_are_made_again_soon(tmp_path, monkeypatch):
    mapped_planner(tmp_path)
    may_end, prepare = threading.Event(), StreetGraph._prepare
    monkeypatch.setattr(StreetGraph, "_prepare", lambda graph: may_end.wait() and prepare(graph))
    monkeypatch.setattr("busbridge.situation.streets.finder._OPENING_S", 0)
    planner = planner_for(tmp_path, roads={"streets": write_map(tmp_path)})
    early = plan_for(planner)
    may_end.set()
    assert (early.lines[0].legs, early.replan_at) == ((), AT + timedelta(minutes=5))
    assert "still being prepared" in said(early)
    planner.builder.streets.map.opened()
    assert plan_for(planner).lines[0].legs
