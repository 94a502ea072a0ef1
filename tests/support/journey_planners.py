"""Real journey planners, to read the riders' feeds: MOTIS's engine and OpenTripPlanner."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from tests.support.broker_process import free_port
from tests.support.required import lacking
from tests.support.service import client, until
from tests.support.shared import ROOT

PYNIGIRI, OTP = "0.1.5", "2.9.0"
CACHE = ROOT / ".cache"


def motis(gtfs, feed, start, end, at):
    script = ROOT / "tests" / "exports" / "realtime" / "motis.py"
    python, environment = _python_with_pynigiri()
    command = [python, script, gtfs, feed, start, end, str(int(at.timestamp()))]
    done = subprocess.run(command, capture_output=True, text=True, env=environment | {"TZ": "UTC"})
    assert done.returncode == 0, done.stderr[-2000:]
    return json.loads(done.stdout[done.stdout.rindex('{"entities"') :])


def _python_with_pynigiri():
    """It has wheels for 3.11 alone, so under a later Python it is installed for a 3.11 that is at hand."""
    if importlib.util.find_spec("pynigiri"):
        return sys.executable, dict(os.environ)
    listed = subprocess.run([ROOT / ".ci" / "pythons"], capture_output=True, text=True).stdout.splitlines()
    is_311 = ["-c", "import sys; sys.exit(sys.version_info[:2] != (3, 11))"]
    python = next((each for each in listed if subprocess.run([each, *is_311]).returncode == 0), None)
    if python is None:
        pytest.skip("MOTIS's engine (pynigiri) has wheels only for Python 3.11, and none was found")

    def install(folder):
        subprocess.run([python, "-m", "venv", folder.with_name("venv")], check=True)
        pip = [folder.with_name("venv") / "bin" / "python", "-m", "pip", "install", "--only-binary", ":all:"]
        return [*pip, "--target", folder, f"pynigiri=={PYNIGIRI}"]

    return python, os.environ | {"PYTHONPATH": str(_fetched(f"pynigiri-{PYNIGIRI}", install))}


def _fetched(name, command):
    if not (CACHE / name).exists():
        CACHE.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            if subprocess.run(command(Path(scratch, name)), capture_output=True).returncode:
                lacking(f"{name} could not be fetched")
            Path(scratch, name).rename(CACHE / name)
    return CACHE / name


def _java_25():
    """From the environment, the PATH, or beside the Java that is on it, where a system keeps its others."""
    homes = [Path(value) for name, value in os.environ.items() if name.startswith("JAVA_HOME")]
    if java := shutil.which("java"):
        home = Path(java).resolve().parents[1]
        homes += [home, *sorted(home.parent.iterdir())]
    for home in homes:
        with suppress(OSError):
            version = re.search(r'JAVA_VERSION="(\d+)', (home / "release").read_text())
            if version and int(version[1]) >= 25:
                return home / "bin" / "java"
    pytest.skip("OpenTripPlanner needs Java 25: none is in JAVA_HOME, on PATH or installed beside that one")


@contextmanager
def open_trip_planner(folder, feeds_url, day):
    """Serves the timetables in `folder` on loopback, and polls the feeds. Yields a function for GraphQL."""
    java = _java_25()
    if not (shutil.which("mvn") or (CACHE / f"otp-{OTP}").exists()):
        lacking("fetching OpenTripPlanner needs Maven")
    artifact = f"-Dartifact=org.opentripplanner:otp-shaded:{OTP}"
    jars = _fetched(
        f"otp-{OTP}", lambda to: ["mvn", "-q", "-B", "dependency:copy", artifact, f"-DoutputDirectory={to}"]
    )
    build = {"transitServiceStart": f"{day.year}-01-01", "transitServiceEnd": f"{day.year}-12-31"}
    build["transitFeeds"] = [{"type": "gtfs", "feedId": "f", "source": (folder / "gtfs.zip").as_uri()}]
    polled = {"stop-time-updater": "trip-updates", "real-time-alerts": "alerts"}
    updaters = [
        {"type": kind, "feedId": "f", "frequency": "PT1S", "url": f"{feeds_url}/{name}.pb"}
        for kind, name in polled.items()
    ]
    updates = {"maxSnapshotFrequency": "PT1S", "purgeExpiredData": False}
    (folder / "build-config.json").write_text(json.dumps(build))
    (folder / "router-config.json").write_text(
        json.dumps({"updaters": updaters, "timetableUpdates": updates})
    )
    port, log = free_port(), folder / "otp.log"
    command = [java, "-Xmx400m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-jar", *jars.glob("*.jar")]
    command += ["--build", "--serve", "--bindAddress", "127.0.0.1", "--port", str(port), folder]
    with log.open("wb") as output, client(f"http://127.0.0.1:{port}") as http:
        process = subprocess.Popen(command, stdout=output, stderr=output)

        def ask(query):
            assert process.poll() is None, log.read_text()[-3000:]
            with suppress(httpx.TransportError):
                answer = http.post("/otp/gtfs/v1", json={"query": query}).json()
                assert "errors" not in answer, answer
                return answer["data"]

        try:
            until(lambda: ask("{ feeds { feedId } }"), deadline_s=240, pause_s=0.5)
            yield ask
        finally:
            process.kill()
            process.wait()
