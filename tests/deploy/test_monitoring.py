"""The Compose demo without its containers: its own commands, a real broker and a real Prometheus."""

import json
import math
import re
import subprocess
from contextlib import ExitStack, suppress

import httpx
import pytest
import yaml

from busbridge.settings.service import Topics
from tests.support.broker import unique
from tests.support.broker_process import HOST, free_port
from tests.support.command import BUSBRIDGE, run
from tests.support.deploy import DEPLOY, documents, program
from tests.support.service import client, until

pytestmark = pytest.mark.slow

DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/busbridge.json").read_text(encoding="utf-8"))
QUERIES = {
    f"{panel['title']} {panel['type']} {target['refId']}": target["expr"]
    for panel in DASHBOARD["panels"]
    for target in panel["targets"]
}
SERVICES = documents("compose.yaml")[0]["services"]


class Prometheus:
    def __init__(self):
        self.address = f"{HOST}:{free_port()}"
        self.http, self.when = client(f"http://{self.address}"), {}

    def get(self, path, **parameters):
        return self.http.get(f"/api/v1/{path}", params=parameters).raise_for_status().json()["data"]

    def values(self, query):
        return [float(series["value"][1]) for series in self.get("query", query=query, **self.when)["result"]]

    def wait_for(self, query):
        def answer():
            with suppress(httpx.HTTPError):
                return self.values(query)

        return until(answer, deadline_s=200, pause_s=0.2)


@pytest.fixture(scope="module")
def prometheus(broker, tmp_path_factory):
    """Has watched the service plan for the demo's closure."""
    server, folder, http = Prometheus(), tmp_path_factory.mktemp("compose"), f"{HOST}:{free_port()}"
    watching = _prometheus_command(folder, server.address, http)
    assert run("demo", "--write", folder / "demo").returncode == 0
    with pytest.MonkeyPatch.context() as environment, ExitStack() as running:

        def start(command):
            process = running.enter_context(subprocess.Popen(command))
            running.callback(process.kill)

        settings = {"KAFKA__SERVERS": broker.address, "KAFKA__GROUP": unique("group"), "SERVICE__HTTP": http}
        settings |= {f"KAFKA__TOPICS__{role.upper()}": unique(role) for role in Topics.model_fields}
        for name, value in settings.items():
            environment.setenv(f"BUSBRIDGE_{name}", value)
        start(watching)
        start(_compose_command("busbridge", folder))
        server.wait_for("busbridge_ready == 1 and on() busbridge_network_owned == 1")
        start([*_compose_command("demo-feed", folder), "--interval=600"])
        signs = ('alert_to_plan_seconds_count{kind="final"}', "solve_seconds_count", "buses_in_use")
        planned = "".join(f" and on() busbridge_{sign} > 0" for sign in signs)
        # Queries are asked of that scrape: a later one that times out would leave no series at all.
        (server.when["time"],) = server.wait_for(f"timestamp(busbridge_ready){planned}")
        yield server


def _compose_command(service, folder):
    return [
        *BUSBRIDGE,
        *(word.replace("/tmp/demo", str(folder / "demo")) for word in SERVICES[service]["command"]),
    ]


def _prometheus_command(folder, address, target):
    [settings] = documents("prometheus/prometheus.yml")
    settings["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    settings["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in settings["rule_files"]]
    settings["scrape_configs"][0]["static_configs"] = [{"targets": [target]}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(settings))
    places = [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/series"]
    return [program("prometheus"), *places, f"--web.listen-address={address}", "--log.level=warn"]


@pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
def test_every_dashboard_query_returns_figures(prometheus, query):
    for chosen in (DASHBOARD["templating"]["list"][1]["allValue"], "madrid-demo"):
        values = prometheus.values(query.replace("$network", chosen))
        assert values and all(map(math.isfinite, values))


def test_the_dashboard_shows_the_outage(prometheus):
    assert prometheus.values(QUERIES["Incidents stat A"].replace("$network", ".+")) == [1]
    assert prometheus.values(QUERIES["Buses in use stat A"].replace("$network", ".+"))[0] > 0
    variable = DASHBOARD["templating"]["list"][1]["query"]
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable).groups()
    assert prometheus.get(f"label/{label}/values", **{"match[]": metric}) == ["madrid-demo"]


def test_every_rule_reads_series_that_exist(prometheus):
    rules = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
    selectors = {found for rule in rules for found in re.findall(r"busbridge_\w+(?:\{.*?\})?", rule["query"])}
    assert selectors and [selector for selector in selectors if not prometheus.values(selector)] == []
    assert [rule["name"] for rule in rules if rule["health"] == "err"] == []


def test_the_metrics_pass_promtool(prometheus):
    [target] = prometheus.get("targets")["activeTargets"]
    metrics = prometheus.http.get(target["scrapeUrl"]).content
    done = subprocess.run([program("promtool"), "check", "metrics"], input=metrics, capture_output=True)
    assert done.returncode == 0, done.stderr
