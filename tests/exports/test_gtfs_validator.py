"""The GTFS export, judged by MobilityData's validator."""

import hashlib
import io
import json
import shutil
import subprocess
import tempfile
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest

from busbridge.exports.gtfs import shuttle_gtfs
from tests.support.invented_plan import AT, invented_plan
from tests.support.plans import sample_plan
from tests.support.required import lacking
from tests.support.routed_plan import routed_plan
from tests.support.shared import ROOT

pytestmark = pytest.mark.slow

VALIDATOR = Path(__file__).with_name("validator")
# A shuttle's timetable covers hours, and the validator expects weeks.
SHORT_LIVED = {
    "feed_expiration_date7_days",
    "feed_expiration_date30_days",
    "trip_coverage_not_active_for_next7_days",
}


def jars():
    if not shutil.which("java"):
        lacking("the GTFS validator needs a JDK, 17 or later")
    pom = VALIDATOR / "pom.xml"
    folder = ROOT / ".cache" / f"gtfs-validator-{hashlib.sha256(pom.read_bytes()).hexdigest()[:8]}"
    if not folder.exists():
        if not shutil.which("mvn"):
            lacking("fetching the GTFS validator needs Maven")
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            goal = ["dependency:copy-dependencies", f"-DoutputDirectory={scratch}/jars"]
            if subprocess.run(["mvn", "-q", "-B", "-f", pom, *goal], capture_output=True).returncode:
                lacking("Maven could not fetch the GTFS validator")
            Path(scratch, "jars").rename(folder)
    return folder


def without_a_stop(feed):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(feed)) as whole, zipfile.ZipFile(data, "w") as broken:
        for name in whole.namelist():
            rows = whole.read(name).splitlines(keepends=True)
            broken.writestr(name, b"".join(rows[:-1] if name == "stops.txt" else rows))
    return data.getvalue()


@pytest.fixture(scope="module")
def notices(tmp_path_factory):
    """By feed, the codes of its errors and warnings."""
    class_path = jars() / "*"
    late = invented_plan(at=datetime(2026, 3, 3, 22, 40, tzinfo=UTC), names={"C": 'The "Old",\nMill'})
    feeds = {
        "demo": shuttle_gtfs([sample_plan()]),
        "two-incidents": shuttle_gtfs(
            [sample_plan(incident_id="a"), sample_plan(incident_id="b", lines=recoded())]
        ),
        "over-midnight": shuttle_gtfs([late]),
        "streets": shuttle_gtfs([routed_plan(unknown=[1])]),
        "broken": without_a_stop(shuttle_gtfs([late])),
    }
    folder = tmp_path_factory.mktemp("feeds")
    for name, data in feeds.items():
        (folder / f"{name}.zip").write_bytes(data)
    command = [
        "java",
        "-XX:TieredStopAtLevel=1",
        "-cp",
        class_path,
        VALIDATOR / "Validate.java",
        str(AT.date()),
    ]
    done = subprocess.run([*command, *folder.glob("*.zip")], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {name: codes(folder / f"{name}.zip.report") for name in feeds}


def recoded():
    return tuple(line.model_copy(update={"code": f"Z{line.code}"}) for line in sample_plan().lines)


def codes(folder):
    reports = [json.loads((folder / name).read_text()) for name in ("report.json", "system_errors.json")]
    return {
        notice["code"] for report in reports for notice in report["notices"] if notice["severity"] != "INFO"
    }


@pytest.mark.parametrize("feed", ["demo", "two-incidents", "over-midnight", "streets"])
def test_the_validator_finds_nothing_but_that_the_feed_is_short_lived(notices, feed):
    assert notices[feed] - SHORT_LIVED == set()


def test_the_validator_does_notice_a_broken_feed(notices):
    assert "foreign_key_violation" in notices["broken"]
