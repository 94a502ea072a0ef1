import ast
from collections import Counter, defaultdict

import pytest

from tests.support.shared import ROOT

PACKAGE = ROOT / "service" / "busbridge"


def test_a_listing_can_be_taken_in_at_a_glance():
    modules = Counter(path.parent for path in PACKAGE.rglob("*.py") if not path.name.startswith("__"))
    assert len(list(PACKAGE.glob("*/__init__.py"))) <= 14
    assert {folder: count for folder, count in modules.items() if count > 13} == {}


@pytest.fixture(scope="module")
def modules():
    paths = sorted(PACKAGE.rglob("*.py"))
    assert len(paths) > 100
    return {str(path.relative_to(PACKAGE)): ast.parse(path.read_bytes()) for path in paths}


@pytest.fixture(scope="module")
def classes(modules):
    nodes = ((path, node) for path, module in modules.items() for node in ast.walk(module))
    return [(path, node) for path, node in nodes if isinstance(node, ast.ClassDef)]


def test_no_two_classes_share_a_name(classes):
    paths = defaultdict(list)
    for path, node in classes:
        paths[node.name].append(path)
    assert {name: own for name, own in paths.items() if len(own) > 1} == {}


def test_each_module_and_public_class_has_a_docstring(modules, classes):
    public = {f"{path}: {node.name}": node for path, node in classes if not node.name.startswith("_")}
    assert [name for name, node in (modules | public).items() if not ast.get_docstring(node)] == []
