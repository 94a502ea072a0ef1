"""The invented batches of tests/benchmarks/fresh_alerts, whose faults have been mended."""

from collections import Counter

import pytest

from tests.benchmarks.fresh_wording import BATCHES, outcomes
from tests.support.shared import shared

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("batch", BATCHES, ids=lambda batch: batch.stem)
def test_none_is_misread_and_few_are_asked_about(batch):
    shared("data")
    found = [(outcome, text) for text, outcome, _ in outcomes(batch)]
    assert [each for each in found if each[0] in ("missed", "wrong", "false alarm")] == []
    tally = Counter(outcome for outcome, _ in found)
    assert tally["review"] <= 0.1 * tally["right"]
    assert tally["needless review"] <= 0.2 * tally["quiet"]
