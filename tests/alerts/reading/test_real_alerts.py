import ast
import csv
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.railway.gtfs.load import load_network
from tests.support.shared import shared

pytestmark = pytest.mark.slow


def scored(*arguments):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    scorer = [sys.executable, shared("tools/score_closures.py"), *arguments]
    return subprocess.check_output(scorer, env=os.environ | {"PATH": path}, text=True)


def test_the_scorer_finds_every_labelled_alert_rightly_read():
    printed = scored()
    assert re.findall(r"^  [\w ]+: \S+ (\S+)", printed, re.M) == []
    assert sum(map(int, re.findall(r"'right': (\d+)", printed))) >= 135


def test_agencies_with_no_profile_are_never_missed_or_misplaced():
    tally = Counter(ast.literal_eval(scored("agencies").splitlines()[-1]))
    assert (tally["missed"], tally["wrong"], tally["false alarm"]) == (0, 0, 0)
    # Some of these feeds have no time of their own, so their old dates are read against today's.
    assert tally["right"] >= 0.92 * (tally["right"] + tally["review"])
    assert tally["needless review"] <= 2


def test_renfes_own_posts():
    network = load_network(shared("data/renfe/gtfs_madrid.zip"))
    with shared("data/renfe/cercaniasmadrid_official_posts_2023.csv").open(encoding="utf-8") as file:
        posts = [row["Text"] for row in csv.DictReader(file)]
    alerts = []
    for post in posts:
        tagged = [id_ for id_, route in network.routes.items() if f"#Mad{route.name} " in post]
        alerts.append(
            Alert("post", description=post, selectors=tuple(Selector(route_id=id_) for id_ in tagged))
        )
    readings = AlertReader(network, find_profile("renfe", {})).read(Snapshot(None, False, tuple(alerts), ()))
    stretches = {
        row: {network.stations[c.stations[end]].name for c in found.closures for end in (0, -1)}
        for row, found in enumerate(readings, 1)
        if found.verdict == "closure"
    }
    alcala, atocha = "Alcalá De Henares", "Madrid-Atocha Cercanías"
    assert stretches == {
        1: {alcala, "Azuqueca"},
        2: {alcala, "Guadalajara"},
        3: {alcala, "Guadalajara"},
        7: {atocha, "Madrid-Recoletos"},
        8: {"San Fernando De Henares", "Coslada"},
        9: {alcala, f"{alcala}-Universidad"},
        11: {"Azuqueca", "Guadalajara"},
        14: {atocha, "Madrid-Nuevos Ministerios"},
    }
    # The tenth says that service is interrupted, and where the trouble is, but not how far it reaches.
    assert [row for row, found in enumerate(readings, 1) if found.verdict == "review"] == [10]
