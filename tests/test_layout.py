from collections import Counter

from tests.support.shared import ROOT

PACKAGE = ROOT / "service" / "busbridge"


def test_a_listing_can_be_taken_in_at_a_glance():
    modules = Counter(path.parent for path in PACKAGE.rglob("*.py") if not path.name.startswith("__"))
    assert len(list(PACKAGE.glob("*/__init__.py"))) <= 14
    assert {folder: count for folder, count in modules.items() if count > 13} == {}
