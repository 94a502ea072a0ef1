from itertools import product
from typing import get_args

import numpy as np
import pytest

from busbridge.alerts.closures.model import Cause
from busbridge.errors import InputError
from busbridge.settings.situation import OutageSettings
from busbridge.situation.duration.defaults import FITTED
from busbridge.situation.duration.estimate import GRID_MIN, Durations

SHIPPED = Durations(OutageSettings())


def with_history(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "history.csv").write_text(text, encoding=encoding)
    return Durations(OutageSettings(history=path))


def table(cause, lengths):
    return "minutes,cause\n" + "".join(f"{minutes:.0f},{cause}\n" for minutes in lengths)


def test_every_estimate_is_a_distribution_on_the_grid():
    cases = product(
        (None, *get_args(Cause)),
        (-30, 0, 5, 60, 3000, 1e7),
        (None, -1e6, -5, 0, 0.01, 20, 1e7),
        (False, True),
    )
    for cause, gone, announced, firm in cases:
        left = SHIPPED.left(cause, gone, announced, firm)
        assert sum(ending.probability for ending in left.endings) == pytest.approx(1)
        assert all(ending.probability > 0 for ending in left.endings)
        assert 0 <= left.soon_min <= left.median_min <= left.late_min < 1e8
        if not (firm and announced and announced > 0):
            assert tuple(ending.after_min for ending in left.endings) == GRID_MIN


@pytest.mark.parametrize("cause", FITTED)
def test_at_the_start_the_range_is_the_shipped_one(cause):
    left = SHIPPED.left(cause, 0, None, False)
    assert (left.soon_min, left.median_min, left.late_min) == pytest.approx(FITTED[cause][::2], rel=0.02)
    assert left.estimate


def test_endings_stand_for_the_times_nearest_to_them():
    left = SHIPPED.left("ACCIDENT", 0, None, False)
    assert left.median_min == pytest.approx(105, abs=2)
    assert left.endings[-1].probability == pytest.approx(0.5, abs=0.01)


def test_the_time_left_grows_with_the_time_gone():
    medians = [SHIPPED.left(None, gone, None, False).median_min for gone in (10, 30, 60, 300)]
    assert medians == sorted(medians)


@pytest.mark.parametrize(("announced", "ending"), [(0.2, 1), (47, 47), (600, 120)])
def test_a_firm_end_is_certain(announced, ending):
    left = SHIPPED.left("CONSTRUCTION", 30, announced, True)
    assert [(e.after_min, e.probability) for e in left.endings] == [(ending, 1)]
    assert left.median_min == announced


def test_works_that_overrun_are_a_new_outage():
    left = SHIPPED.left("CONSTRUCTION", 3000, -20, True)
    assert left.endings == SHIPPED.left(None, 20, None, False).endings
    assert "planned end has passed" in left.text


@pytest.mark.parametrize(("cause", "firm"), [("CONSTRUCTION", False), ("STRIKE", False), (None, True)])
@pytest.mark.parametrize("gone", [0, 600, 20000])
def test_works_with_no_end_last(cause, firm, gone):
    assert SHIPPED.left(cause, gone, None, firm).endings[-1].probability > 0.8


def test_an_announced_end_moves_the_estimate_but_is_not_believed():
    soon, untold, late = (SHIPPED.left(None, 5, end, False) for end in (10, None, 120))
    assert soon.median_min < untold.median_min < late.median_min < 120
    assert soon.late_min > 45


def test_an_end_long_missed_says_nothing_more():
    missed, untold = (SHIPPED.left(None, 120, end, False) for end in (-105, None))
    assert missed.median_min == pytest.approx(untold.median_min, rel=0.05)


@pytest.mark.parametrize("cause", ["TECHNICAL_PROBLEM", "MAINTENANCE"])
def test_a_large_history_is_followed(tmp_path, cause):
    lengths = 10 + np.random.default_rng(0).exponential(12, 1000)
    durations = with_history(tmp_path, table(cause, lengths))
    left = durations.left(cause, 0, None, False)
    expected = np.quantile(lengths, [0.1, 0.5, 0.9])
    assert (left.soon_min, left.median_min, left.late_min) == pytest.approx(expected, rel=0.1)
    assert not left.estimate and "1,000 outages" in left.text
    assert durations.input_files == (tmp_path / "history.csv",)


def test_a_small_history_moves_the_defaults_a_little(tmp_path):
    left = with_history(tmp_path, table("technical", [200] * 2)).left("TECHNICAL_PROBLEM", 0, None, False)
    assert 38 < left.median_min < 60
    assert left.estimate and "2 outages here" in left.text


def test_quick_repairs_say_something_of_other_faults_and_nothing_of_works(tmp_path):
    durations = with_history(tmp_path, table("technical", list(range(10, 20)) * 20))
    assert durations.left("POLICE_ACTIVITY", 0, None, False).median_min < 20
    assert durations.left("CONSTRUCTION", 0, None, False) == SHIPPED.left("CONSTRUCTION", 0, None, False)


def test_a_table_saved_another_way_gives_the_same(tmp_path):
    plain = with_history(tmp_path, "minutes,cause\n75,POLICE_ACTIVITY\n20.5,\n")
    other = with_history(tmp_path, "Log\nCause;Duration\nPolice activity;1:15\n;20,5\nTotal;95,5\n", "utf-16")
    assert other.left("POLICE_ACTIVITY", 5, None, False) == plain.left("POLICE_ACTIVITY", 5, None, False)
    assert not other.warnings


def test_bad_rows_are_skipped_and_named(tmp_path):
    durations = with_history(tmp_path, "minutes,cause\n30,leaves\nlong,\n-4,\n,police\n40,,x\n3,\n50,\n")
    said = "\n".join(durations.warnings)
    assert all(f"line {line}:" in said for line in (3, 4, 5, 6)) and "'leaves'" in said
    assert "2 outages here" in durations.left(None, 0, None, False).text


@pytest.mark.parametrize(("text", "cause"), [("when\n1\n", "minutes"), ("minutes\n3\n", "no outage")])
def test_a_table_with_nothing_to_use_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_history(tmp_path, text)
