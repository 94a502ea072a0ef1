"""Lessons through Kafka, from the owner that was taught to the next."""

import pytest

from tests.support import feeds
from tests.support.service import until

pytestmark = pytest.mark.slow


def test_the_next_owner_reads_by_what_the_last_was_taught(start, deployment):
    first = start(deployment.flags).wait_ready()
    deployment.announce(feeds.alert("old", effect=None, header="Inga tåg mellan Station B och Station D"))
    until(lambda: first.get("reviews")["reviews"])
    assert first.command(kind="teach", alert_id="old").status_code == 409
    assert first.command(kind="confirm", alert_id="old").status_code == 202
    until(lambda: first.command(kind="teach", alert_id="old").status_code == 202)
    until(lambda: first.get("networks/default/lessons")["lessons"])
    first.stop()

    start(deployment.flags).wait_ready()
    deployment.announce(feeds.alert("new", effect=None, header="Inga tåg mellan Station G och Station J"))
    deployment.settled(new="GHIJ")
