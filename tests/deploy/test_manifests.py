"""Compose and Kubernetes files against their published schemas, and against the product."""

import re
import subprocess
import sys
from importlib.metadata import version

import kubernetes_validate
import pytest
import typer.main

from busbridge.cli.app import build
from busbridge.settings.root import load_settings
from tests.support.deploy import DEPLOY, documents

[COMPOSE] = documents("compose.yaml")
[KUSTOMIZATION] = documents("kubernetes/kustomization.yaml")
RESOURCES = [each for name in KUSTOMIZATION["resources"] for each in documents(f"kubernetes/{name}")]
PODS = {
    each["metadata"]["name"]: each["spec"]["template"] for each in RESOURCES if each["kind"] == "Deployment"
}


def test_compose_follows_its_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, DEPLOY / "compose.yaml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("service", COMPOSE["services"].values(), ids=COMPOSE["services"])
def test_compose_pins_images_mounts_what_exists_and_publishes_only_on_loopback(service):
    assert "build" in service or re.search(r":v?\d+\.\d+\.\d+$", service["image"])
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    for volume in service.get("volumes", []):
        source = volume.partition(":")[0]
        assert source in COMPOSE["volumes"] or (DEPLOY / source).is_dir()


@pytest.mark.parametrize("resource", RESOURCES, ids=lambda each: f"{each['kind']}-{each['metadata']['name']}")
def test_kubernetes_resources_follow_the_api(resource):
    kubernetes_validate.validate(resource, kubernetes_validate.latest_version(), strict=True)


def test_every_selector_finds_one_kind_of_pod():
    for spec in (each["spec"] for each in RESOURCES if "selector" in each["spec"]):
        wanted = spec["selector"].get("matchLabels", spec["selector"])
        assert sum(wanted.items() <= pod["metadata"]["labels"].items() for pod in PODS.values()) == 1


@pytest.mark.parametrize("pod", PODS.values(), ids=PODS)
def test_pods_are_limited_and_run_this_release_with_arguments_that_it_takes(pod):
    [container] = pod["spec"]["containers"]
    assert container["image"] == f"busbridge:{version('busbridge')}"
    assert container["resources"]["limits"].keys() == {"cpu", "memory"}
    assert pod["spec"]["securityContext"]["runAsNonRoot"]
    name, *arguments = container["args"]
    typer.main.get_command(build(name)).commands[name].make_context(name, arguments)


def test_the_settings_load_and_leave_time_to_drain():
    settings = load_settings(DEPLOY / "kubernetes/busbridge.toml")
    assert settings.kafka.servers and settings.feed.source and settings.feed.gtfs_url
    assert PODS["busbridge"]["spec"]["terminationGracePeriodSeconds"] > 2 * settings.service.drain_s


def test_traffic_goes_only_to_pods_whose_board_has_something_to_show():
    [service] = [each for each in RESOURCES if each["kind"] == "Service"]
    assert "publishNotReadyAddresses" not in service["spec"]
    assert PODS["busbridge"]["spec"]["containers"][0]["readinessProbe"]["httpGet"]["path"] == "/boardz"
