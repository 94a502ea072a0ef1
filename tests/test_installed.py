import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

from busbridge.solver.native import compiler, objects
from tests.support.shared import ROOT

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_demo_and_its_exports_work_outside_the_checkout(source, tmp_path, monkeypatch):
    """Installing the checkout compiled the kernels already, so this build finds them in its cache."""
    site = tmp_path / "site"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    shutil.copytree(objects.PACKAGED, objects.cache_folder())
    subprocess.run([*PIP, "install", *OFFLINE, "--target", site, source(tmp_path)], check=True)
    assert len(list(site.rglob("*.o"))) == len(list(compiler.kernels()))

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    assert python("-c", "import busbridge; print(busbridge.__file__)").startswith(str(site))
    assert python("-m", "busbridge", "--version") == f"busbridge {version('busbridge')}\n"
    (tmp_path / "plans.json").write_text(
        python(site / "bin" / "busbridge", "demo", "--budget", "0.5", "--json")
    )
    (plan,) = json.loads((tmp_path / "plans.json").read_text())["plans"]
    python("-m", "busbridge", "export", "plans.json", "--format", "sheets", "-o", "sheets.html")
    assert plan["assignments"][0]["bus_id"] in (tmp_path / "sheets.html").read_text(encoding="utf-8")
