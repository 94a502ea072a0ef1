"""The package as users get it: from the image's build step, or from a git URL."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import version

import pytest
from packaging.tags import sys_tags
from packaging.utils import parse_wheel_filename

from busbridge.dispatch.search.moves.starts import choose_starts
from busbridge.solver.bound.steps import relaxed_cost
from busbridge.solver.native import cache, compiler
from tests.support.deploy import DEPLOY, build_context
from tests.support.outage_files import generated_outage
from tests.support.service import write_network
from tests.support.shared import ROOT

pytestmark = pytest.mark.slow

INSTALL = [
    sys.executable,
    "-m",
    "pip",
    "--quiet",
    "install",
    "--no-deps",
    "--no-index",
    "--no-build-isolation",
]


@pytest.fixture(scope="module")
def building(tmp_path_factory):
    """An environment whose cache has the checkout's kernels, which saves compiling them again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        shutil.copytree(cache.PACKAGED, cache.user_cache())
        return dict(os.environ)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory, building):
    """Built as the Dockerfile does. Old builders read no ignore file, so compiled code is let in."""
    source = tmp_path_factory.mktemp("source")
    for path in build_context():
        (source / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / path, source / path)
    compiled = shutil.copytree(cache.PACKAGED, source / "service/busbridge/solver/native/compiled")
    (compiled / "stale.nbc").touch()
    (command,) = re.findall(r"python (-m hatchling [^\\&\n]+)", (DEPLOY / "Dockerfile").read_text())
    subprocess.run([sys.executable, *shlex.split(command)], cwd=source, env=building, check=True)
    (built,) = source.glob("dist/busbridge-*.whl")
    return built


@pytest.fixture
def git_url():
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


class Installed:
    def __init__(self, source, folder, environment):
        self.folder, self.site = folder, folder / "site"
        subprocess.run([*INSTALL, "--no-compile", "--target", self.site, source], env=environment, check=True)

    def python(self, *arguments, status=0):
        """Each run is a new user's, with an empty cache."""
        home = tempfile.mkdtemp(dir=self.folder)
        environment = os.environ | {"PYTHONPATH": str(self.site), "HOME": home, "XDG_CACHE_HOME": home}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=self.folder, env=environment, text=True, capture_output=True
        )
        assert done.returncode == status, done.stderr
        return done

    def busbridge(self, *arguments, status=0):
        return self.python(self.site / "bin" / "busbridge", *arguments, status=status)

    def files(self):
        """The package's kernels, with when each was written, and any in the users' caches."""
        written = {path: path.stat().st_mtime_ns for path in self.site.rglob("compiled/**/*")}
        return written, list(self.folder.glob("*/busbridge/kernels"))

    def break_numba(self):
        (self.site / "numba.py").write_text("raise ImportError('numba is broken')")


@pytest.fixture
def lacking_a_kernel(request, wheel, tmp_path, building):
    installed = Installed(wheel, tmp_path, building)
    shutil.rmtree(installed.site / "busbridge/solver/native/compiled" / request.param.key)
    (tmp_path / "outage.json").write_text(generated_outage(1).model_dump_json())
    return installed


def test_the_wheel_is_tagged_for_the_code_that_it_holds(wheel):
    (tag,) = parse_wheel_filename(wheel.name)[3]
    assert tag in set(sys_tags()) and tag.abi.startswith("cp") and tag.platform != "any"
    with zipfile.ZipFile(wheel) as zipped:
        held = [name.split("/")[-2] for name in zipped.namelist() if name.endswith(".nbc")]
    assert sorted(held) == sorted(each.key for each in compiler.kernels())


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_the_demo_and_its_exports_work_outside_the_checkout_and_nothing_is_compiled_or_written(
    source, request, tmp_path, building
):
    installed = Installed(request.getfixturevalue(source), tmp_path, building)
    before = installed.files()
    found = installed.python("-c", "import busbridge; print(busbridge.__file__)").stdout
    assert found.startswith(str(installed.site))
    assert installed.python("-m", "busbridge", "--version").stdout == f"busbridge {version('busbridge')}\n"
    plans = installed.busbridge("demo", "--budget", "0.5", "--json").stdout
    (tmp_path / "plans.json").write_text(plans)
    (plan,) = json.loads(plans)["plans"]
    assert installed.files() == before
    installed.break_numba()
    installed.busbridge("export", "plans.json", "--format", "sheets", "-o", "sheets.html")
    assert plan["assignments"][0]["bus_id"] in (tmp_path / "sheets.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lacking_a_kernel", [choose_starts], ids=["of the search"], indirect=True)
def test_missing_code_is_compiled_once_and_the_plan_is_no_different(lacking_a_kernel):
    """A worker might have compiled one of the bound's before the command had anything to wait for."""
    solve = ("solve", "outage.json", "--work-limit", "20", "--json")
    first, second = (lacking_a_kernel.busbridge(*solve) for _ in range(2))
    assert "compiling the solver for this machine, part 1 of 1" in first.stderr
    assert "compil" not in second.stderr
    assert json.loads(first.stdout)["assignments"] == json.loads(second.stdout)["assignments"] != []


@pytest.mark.parametrize("lacking_a_kernel", [relaxed_cost], ids=["of the bound"], indirect=True)
def test_a_failed_compile_ends_a_command_and_the_service(lacking_a_kernel, tmp_path):
    lacking_a_kernel.break_numba()
    done = lacking_a_kernel.busbridge("solve", "outage.json", "--json", status=1)
    cause = "ImportError: numba is broken"
    assert done.stderr.endswith(f"could not be compiled for this machine ({relaxed_cost.name}): {cause}\n")
    assert not done.stdout and "Traceback" not in done.stderr
    serve = ("serve", "--gtfs", write_network(tmp_path), "--http", "127.0.0.1:0")
    log = lacking_a_kernel.busbridge(*serve, status=1).stderr.splitlines()
    events = {line["event"]: line for line in map(json.loads, log[:-1])}
    assert (events["compile_failed"]["level"], events["compile_failed"]["cause"]) == ("error", cause)
    assert "ready" not in events


def test_a_worker_that_cannot_load_its_code_ends_the_command(wheel, tmp_path, building):
    installed = Installed(wheel, tmp_path, building)
    installed.break_numba()
    steady = generated_outage(1).model_copy(update={"outage": None})
    (tmp_path / "steady.json").write_text(steady.model_dump_json())
    assert "numba is broken" in installed.busbridge("solve", "steady.json", status=1).stderr
