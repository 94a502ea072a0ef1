"""A broker in a child process, on loopback, that keeps its data and its port across restarts."""

import os
import random
import shutil
import socket
import subprocess
import time
from importlib.resources import files
from pathlib import Path

from kafka import KafkaAdminClient
from kafka.errors import KafkaError

HOST = "127.0.0.1"
START_DEADLINE_S = 240
_ports_given = set()


def free_port():
    """Below the ports that the system hands to clients, so that it stays free while its server is down.

    Each worker of a parallel run has ports of its own.
    """
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    ports = range(20000 + worker, 32000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)))
    for port in random.SystemRandom().sample(ports, len(ports)):
        with socket.socket() as probe:
            try:
                probe.bind((HOST, port))
            except OSError:
                continue
        if port not in _ports_given:
            _ports_given.add(port)
            return port
    raise OSError("no free port")


class BrokerProcess:
    """Nothing runs until `start()`; `address` is known before that."""

    kind: str

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.address = f"{HOST}:{self.port}"
        self.log = self.folder / "broker.log"
        self._process = None

    def command(self):
        raise NotImplementedError

    def start(self):
        """Returns once the broker serves clients."""
        command = self.command()
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log, stdin=subprocess.DEVNULL)
        try:
            self._wait_until_serving()
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self):
        """An orderly shutdown."""
        if self._process:
            self._process.terminate()
            self._process.wait(START_DEADLINE_S)

    def kill(self):
        """A crash."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def restart(self):
        self.stop()
        return self.start()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def _wait_until_serving(self):
        deadline = time.monotonic() + START_DEADLINE_S
        while not self._serves():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"the broker did not start:\n{self.log.read_text()[-3000:]}")
            time.sleep(0.1)

    def _serves(self):
        try:
            socket.create_connection((HOST, self.port), timeout=5).close()
            admin = KafkaAdminClient(bootstrap_servers=self.address, bootstrap_timeout_ms=5000)
            try:
                admin.list_topics()
            finally:
                admin.close()
        except (OSError, KafkaError):
            return False
        return True


class NoidaBroker(BrokerProcess):
    """Speaks Kafka's protocol without Java. It never evicts a killed member of a group."""

    kind = "noida"

    def command(self):
        # The script on PATH is a wrapper, and killing that would leave the server running.
        program = shutil.which("noida-db", path=str(files("noida_db")))
        place = ["--host", HOST, "--kafka-port", str(self.port), "--data-dir", self.folder / "data"]
        return [program, "start", "--only", "kafka", *place]
