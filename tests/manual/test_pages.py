"""What the manual names is there, and its examples are valid."""

import re
import shlex
from fnmatch import filter as matching
from importlib.util import find_spec

import pytest
import typer

from busbridge import read_problem
from busbridge.cli.app import build
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.settings.root import load_settings
from tests.generated.settings_pages import TUNING, documented_fields, settings_pages
from tests.manual.pages import DOCS, PAGES, blocks
from tests.support.shared import ROOT

PACKAGE = ROOT / "service" / "busbridge"
TEXT = "\n".join(PAGES.values())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"^```.*?^```", "", PAGES[page], flags=re.S | re.M), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each target in the repository, with its anchor if it has one."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page])
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def test_links_lead_somewhere():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_index_lists_every_page_and_every_picture_is_shown():
    index = DOCS / "README.md"
    assert set(PAGES) - {target for target, _ in links(index)} == {index, ROOT / "README.md"}
    assert set((DOCS / "images").iterdir()) <= {target for page in PAGES for target, _ in links(page)}


def test_the_source_paths_that_pages_name_exist():
    """A path counts from the repository or from the package."""
    folders = "|".join(each.name for top in (ROOT, PACKAGE) for each in top.iterdir() if each.is_dir())
    named = set(re.findall(rf"[` ]((?:{folders})/(?:[\w./-]*[\w/])?)(?=[` \n])", TEXT))
    named |= set(re.findall(r"`(\w+/[\w./-]*)`", PAGES[DOCS / "architecture.md"]))
    named -= {"alerts/1.pb"}  # in the tutorial's folder
    assert len(named) > 30
    assert {path for path in named if not (ROOT / path).exists() and not (PACKAGE / path).exists()} == set()


def test_the_modules_that_pages_say_to_run_exist():
    named = set(re.findall(r"python -m ([a-z_.]+)(?=[` \n])", TEXT))
    assert len(named) > 3
    assert {name for name in named if not find_spec(name)} == set()


def test_the_pages_that_other_files_name_exist():
    kinds = ("*.py", "*.toml", "*.yml", "*.yaml")
    files = [
        file
        for top in (PACKAGE, ROOT / "config", ROOT / "deploy")
        for kind in kinds
        for file in top.rglob(kind)
    ]
    texts = (file.read_text(encoding="utf-8") for file in (*files, ROOT / "Makefile"))
    named = {name for text in texts for name in re.findall(r"\bdocs/[\w/-]+\.md", text)}
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


def test_the_commands_that_pages_show_have_those_flags():
    commands = typer.main.get_command(build()).commands
    shown = re.findall(r"(?:^ *|`|\$ )busbridge ([a-z]+) ([^`\n]*--[^`\n]*)", TEXT, re.M)
    assert len(shown) > 30
    unknown = {
        (name, word)
        for name, arguments in shown
        for word in shlex.split(arguments, comments=True)
        if word.startswith("--") and not any(word in each.opts for each in commands[name].params)
    }
    assert unknown == set()


def test_the_settings_that_pages_name_exist():
    known = {name for name, _ in documented_fields()}
    known |= {name.rpartition(".")[0] for name in known}
    sections = "|".join(sorted({name.partition(".")[0] for name in known} - {"", "profiles", "gtfs"}))
    named = set(re.findall(rf"`((?:{sections})(?:\.[a-z_]+)+)[` ]", TEXT))
    assert len(named) > 50
    assert {
        name for name in named - known if not name.endswith((".txt", ".py", ".toml", ".csv", ".pb"))
    } == set()


def test_the_examples_of_settings_load(tmp_path):
    examples = blocks(TEXT, "toml")
    assert len(examples) > 10
    for example in examples:
        (tmp_path / "example.toml").write_text(example, encoding="utf-8")
        load_settings(tmp_path / "example.toml")


def test_the_example_of_a_problem_file_loads(tmp_path):
    (example,) = blocks(PAGES[DOCS / "reference/messages.md"], "json")
    (tmp_path / "problem.json").write_text(example, encoding="utf-8")
    assert [line.id for line in read_problem(tmp_path / "problem.json").lines] == ["shuttle"]


def test_the_metrics_are_listed():
    listed = set(re.findall(r"`(\w+?)(?:_total)?`", PAGES[DOCS / "reference/metrics.md"]))
    exported = {family.name.removeprefix("busbridge_") for family in Metrics(["metro"]).registry.collect()}
    assert {name for name in exported - listed if not re.match(r"process_|.*_created$", name)} == set()


def test_each_pattern_of_the_tuning_page_finds_a_setting():
    names = [name for name, _ in documented_fields()]
    assert [pattern for pattern in TUNING.split() if not matching(names, pattern)] == []


@pytest.mark.parametrize("name", ["from", "and"])
def test_a_setting_that_is_a_keyword_is_listed_as_it_is_written(name):
    page = settings_pages()["vocabulary"]
    assert f"| `{name}` |" in page
    assert f"`{name}_`" not in page
    load_settings(None, {f"profiles.ours.wording.{name}": ["word"]})
