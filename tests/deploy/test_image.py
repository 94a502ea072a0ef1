import re
import runpy
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.agency import Agency, Reply
from tests.support.deploy import DEPLOY, build_context
from tests.support.shared import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PINNED = {
    "requirements.txt": PROJECT["project"]["dependencies"],
    "build-requirements.txt": PROJECT["build-system"]["requires"],
}
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()


def entries(name):
    return (DEPLOY / name).read_text().replace("\\\n", "").splitlines()


def needs_of(requirement, pinned_version):
    """Known only where the installed release is the pinned one."""
    for installed in metadata.distributions(name=requirement.name):
        if installed.version == pinned_version:
            for need in map(Requirement, installed.requires or []):
                if not need.marker or any(
                    need.marker.evaluate({"extra": x}) for x in {"", *requirement.extras}
                ):
                    yield need


@pytest.mark.parametrize("name", PINNED)
def test_the_pins_cover_pyproject(name):
    listed = [Requirement(entry.partition("--hash")[0]) for entry in entries(name)]
    here = [pin for pin in listed if not pin.marker or pin.marker.evaluate()]
    pins = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in here}
    wanted, seen = list(map(Requirement, PINNED[name])), set()
    while wanted:
        requirement = wanted.pop()
        version = pins.get(canonicalize_name(requirement.name))
        assert version and version in requirement.specifier, f"{requirement} is not pinned: run deploy/pin.sh"
        if requirement not in seen:
            seen.add(requirement)
            wanted += needs_of(requirement, version)


@pytest.mark.parametrize("name", PINNED)
def test_each_pin_is_exact_and_hashed_and_names_no_address(name):
    for entry in entries(name):
        assert re.fullmatch(r"[\w.-]+==[\w.]+( ; [^:/]+?)?( +--hash=sha256:[0-9a-f]{64})+", entry)


@pytest.mark.parametrize("package", ["numba", "llvmlite"])
def test_the_image_runs_the_compiler_that_built_it(package):
    """With another, it would compile its kernels again at every start."""
    running, building = (
        [it.split()[0] for it in entries(name) if it.startswith(f"{package}==")] for name in PINNED
    )
    assert running == building != []


def test_the_build_context_holds_all_that_is_copied():
    copied = {path for line in re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.M) for path in line.split()}
    let_in = set(re.findall(r"^!(.+)$", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.M))
    assert {"pyproject.toml", PROJECT["project"]["readme"]} <= copied == let_in
    assert all((ROOT / path).exists() for path in copied)


def test_the_build_context_leaves_out_what_a_checkout_has_compiled():
    assert list((ROOT / "service").rglob("*.nbc"))
    suffixes = {path.suffix for path in build_context()}
    assert ".py" in suffixes and not suffixes & {".nbc", ".nbi", ".pyc"}


def test_the_image_is_pinned_and_does_not_run_as_root():
    assert re.search(r"^FROM python:3\.\d+\.\d+-", DOCKERFILE, re.M)
    assert re.findall(r"^USER (\d+)", DOCKERFILE, re.M) == ["10001"]


def test_the_health_check_asks_the_service_itself_and_passes_a_relay(monkeypatch):
    is_healthy = runpy.run_path(str(DEPLOY / "healthcheck.py"))["is_healthy"]
    with Agency(Reply(), Reply(status=503)) as service, Agency(Reply()) as proxy:
        address = service.url.split("/")[2]
        monkeypatch.setenv("BUSBRIDGE_SERVICE__HTTP", address.replace("127.0.0.1", "0.0.0.0"))
        monkeypatch.setenv("http_proxy", proxy.url)
        assert is_healthy(["docker-init", "--", "busbridge", "serve"])
        assert not is_healthy(["busbridge", "serve", f"--http={address}"])
        assert is_healthy(["busbridge", "relay"])
    assert ([request.path for request in service.requests], proxy.requests) == (["/healthz"] * 2, [])
