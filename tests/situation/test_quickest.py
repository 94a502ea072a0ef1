"""The ways that are mended for new walks are those that a search from scratch finds."""

import numpy as np
import pytest

from busbridge.situation.riders.quickest import QuickestWays


@pytest.mark.parametrize("seed", range(20))
def test_new_links_give_the_quickest_ways_and_name_the_trips_that_changed(seed):
    rng, size = np.random.default_rng(seed), 25

    def links(share):
        minutes = np.where(rng.random((size, size)) < share, rng.integers(1, 9, (size, size)), np.inf)
        np.fill_diagonal(minutes, np.inf)
        return minutes

    old_min, stations = links(0.07), rng.choice(size, 4, replace=False)
    at = np.isin(np.arange(size), stations)
    new_min = np.minimum(old_min, np.where(at | at[:, None], links(0.15), np.inf))
    before = QuickestWays.over(old_min)
    after, changed = before.with_links(new_min, np.flatnonzero(new_min < old_min), stations)
    assert np.array_equal(after.minutes, QuickestWays.over(new_min).minutes)
    assert len(changed) and np.array_equal(changed, np.flatnonzero(after.minutes < before.minutes))
    trips = np.flatnonzero(after.minutes < np.inf)
    entry, leg = after.legs(trips)
    assert np.array_equal(np.bincount(entry, new_min.take(leg), len(trips)), after.minutes.take(trips))
