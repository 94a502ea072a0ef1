from pathlib import Path

import pytest

from tests.release.surface import surface

KINDS = {"command", "flag", "route", "api", "topic", "metric", "json", "setting", "python"}


@pytest.mark.parametrize("record", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_nothing_that_was_released_has_gone(record):
    released = set(record.read_text(encoding="utf-8").splitlines())
    assert {line.split()[0] for line in released} == KINDS
    assert sorted(released - surface()) == []
