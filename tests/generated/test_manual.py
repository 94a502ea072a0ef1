"""What the manual names is there."""

import re

import pytest

from busbridge.settings.root import load_settings
from tests.generated.settings_page import documented_fields, settings_page
from tests.support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_settings_that_pages_name_exist():
    known = {name for name, _ in documented_fields()}
    known |= {name.rpartition(".")[0] for name in known}
    sections = "|".join(sorted({name.partition(".")[0] for name in known} - {"", "profiles", "gtfs"}))
    text = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = set(re.findall(rf"`((?:{sections})(?:\.[a-z_]+)+)[` ]", text))
    assert len(named) > 50
    assert {name for name in named - known if not name.endswith((".txt", ".py", ".toml"))} == set()


@pytest.mark.parametrize("name", ["from", "and"])
def test_a_setting_that_is_a_keyword_is_listed_as_it_is_written(name):
    assert f"| `{name}` |" in settings_page()
    assert f"`{name}_`" not in settings_page()
    load_settings(None, {f"profiles.ours.wording.{name}": ["word"]})
