"""The running service, in this process or in one of its own, on a small invented network."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime

import httpx
from prometheus_client.parser import text_string_to_metric_families

from busbridge.runtime.wiring import run
from busbridge.settings.root import load_settings
from tests.support import feeds, gtfs
from tests.support.broker_process import free_port

MORNING = datetime(2030, 5, 6, 8, tzinfo=UTC)
TOKEN = "invented-dispatcher-token"
DEADLINE_S = 120

EAST = feeds.alert("east", stops="C D")
EAST_WIDER = feeds.alert("east", stops="C D E")
WEST = feeds.alert("west", stops="H I")
DOUBT = feeds.alert("doubt", effect="NO_SERVICE", stops="nowhere", header="No trains")
LIFT = feeds.alert("lift", effect="ACCESSIBILITY_ISSUE", stops="A", header="The lift is out of order")


def write_network(folder):
    return gtfs.write_gtfs(folder, [gtfs.Line("R", "A B C D E F G H I J K", headway_min=5)])


def until(condition, deadline_s=DEADLINE_S):
    """The condition's first true value."""
    deadline = time.monotonic() + deadline_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.03)
    return value


class Service:
    """`flags` are settings by their dotted names."""

    def __init__(self, folder, timetable, flags=()):
        self.folder = folder
        self.url = f"http://127.0.0.1:{free_port()}"
        self.flags = {
            "gtfs": timetable,
            "fleet.buses": 12,
            "solver.budget_s": 0.3,
            "board.token": TOKEN,
            "service.http": self.url.removeprefix("http://"),
            "service.state_dir": folder / "state",
            "service.clock_start": MORNING.isoformat(),
        } | dict(flags)
        self.http = httpx.Client(base_url=self.url, timeout=DEADLINE_S, trust_env=False)

    def status_of(self, path):
        with suppress(httpx.TransportError):
            return self.http.get(path).status_code

    def wait_ready(self):
        until(lambda: self.check_running() or self.status_of("/readyz") == 200)
        return self

    def get(self, path):
        return self.http.get(f"/api/v1/{path}").raise_for_status().json()

    def plans(self, status="active"):
        return [plan for plan in self.get("plans")["plans"] if plan["status"] == status]

    def final_plans(self, count=1):
        return until(
            lambda: len(plans := [p for p in self.plans() if not p["provisional"]]) == count and plans
        )

    def faults(self):
        statuses = [network["status"] for network in self.get("status")["networks"] if network["status"]]
        return " ".join(fault for status in statuses for fault in status["faults"])

    def command(self, network="default", **action):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        return self.http.post(
            f"/api/v1/networks/{network}/commands", json={"action": action}, headers=headers
        )

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        samples = [s for family in families for s in family.samples if s.name == f"busbridge_{name}"]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


class InProcess(Service):
    def start(self):
        self._stop, self._errors = threading.Event(), []
        self._thread = threading.Thread(
            target=self._run, args=(load_settings(None, self.flags),), daemon=True
        )
        self._thread.start()
        return self

    def _run(self, settings):
        try:
            run(settings, self._stop)
        except Exception as error:
            self._errors.append(error)

    def check_running(self):
        if self._errors:
            raise self._errors.pop()

    def stop(self):
        self._stop.set()
        self._thread.join(DEADLINE_S)
        assert not self._thread.is_alive()
        self.check_running()


class Process(Service):
    """Its settings come through the environment."""

    def start(self, module="busbridge", **environment):
        for name, value in self.flags.items():
            text = json.dumps(value) if isinstance(value, dict) else str(value)
            environment["BUSBRIDGE_" + name.upper().replace(".", "__")] = text
        self.log_file = self.folder / f"service-{self.url.rpartition(':')[2]}.log"
        with self.log_file.open("ab") as log:
            command = [sys.executable, "-m", module, "serve"]
            self.process = subprocess.Popen(command, env=os.environ | environment, stdout=log, stderr=log)
        return self

    def check_running(self):
        assert self.process.poll() is None, self.log_file.read_text()

    def events(self):
        lines = self.log_file.read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.endswith("}\n")]

    def stop(self):
        self.process.kill()
        self.process.wait()
