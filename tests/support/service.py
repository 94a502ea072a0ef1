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


def until(condition, deadline_s=DEADLINE_S, pause_s=0.03):
    """The condition's first true value."""
    deadline = time.monotonic() + deadline_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(pause_s)
    return value


def environment_for(flags):
    return os.environ | {
        f"BUSBRIDGE_{name.upper().replace('.', '__')}": json.dumps(value)
        if type(value) is dict
        else str(value)
        for name, value in flags.items()
    }


def replace_file(path, data):
    """At once, since a service may be reading it."""
    path.with_suffix(".new").write_bytes(data)
    path.with_suffix(".new").replace(path)


def client(url):
    """It keeps no connection, as the server may close an idle one just as it is used again."""
    limits = httpx.Limits(max_keepalive_connections=0)
    return httpx.Client(base_url=url, timeout=DEADLINE_S, trust_env=False, limits=limits)


class Service:
    """`flags` are settings by their dotted names."""

    def __init__(self, folder, timetable, flags=()):
        self.folder = folder
        self.url = f"http://127.0.0.1:{free_port()}"
        self.flags = {
            "gtfs": timetable,
            "fleet.buses": 12,
            "board.token": TOKEN,
            "service.http": self.url.removeprefix("http://"),
            "service.state_dir": folder / "state",
            "service.clock_start": MORNING.isoformat(),
        } | dict(flags)
        self.http = client(self.url)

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

    def samples(self):
        """Named without the prefix."""
        families = text_string_to_metric_families(self.http.get("/metrics").text)
        return [s._replace(name=s.name.removeprefix("busbridge_")) for each in families for s in each.samples]

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        return sum(s.value for s in self.samples() if s.name == name and labels.items() <= s.labels.items())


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
        environment = environment_for(self.flags) | environment
        self.log_file = self.folder / f"service-{self.url.rpartition(':')[2]}.log"
        with self.log_file.open("ab") as log:
            command = [sys.executable, "-m", module, "serve"]
            self.process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        return self

    def check_running(self):
        assert self.process.poll() is None, self.log_file.read_text()

    def events(self):
        lines = self.log_file.read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.endswith("}\n")]

    def stop(self):
        self.process.kill()
        self.process.wait()
