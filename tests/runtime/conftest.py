from contextlib import ExitStack

import pytest

from tests.support.service import DEADLINE_S, InProcess, write_network
from tests.support.topics import Deployment


@pytest.fixture(scope="session")
def timetable(tmp_path_factory):
    return write_network(tmp_path_factory.mktemp("timetable"))


@pytest.fixture
def start(tmp_path, timetable, monkeypatch):
    """Starts a service, and stops it when the test ends."""
    monkeypatch.setattr("busbridge.runtime.kafka.sender.SEND_S", DEADLINE_S / 2)
    with ExitStack() as stack:

        def start(flags=(), kind=InProcess, **how):
            service = kind(tmp_path, timetable, flags).start(**how)
            stack.callback(service.stop)
            return service

        yield start


@pytest.fixture
def deployment(broker):
    return Deployment(broker)
