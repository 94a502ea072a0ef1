"""A pytest plugin that gives tests a Kafka broker, and says which one.

BUSBRIDGE_TEST_KAFKA=HOST:PORT points the `broker` fixture at any cluster.
BUSBRIDGE_TEST_BROKER=apache or noida forces the kind that is started, and fails if it cannot be had.
"""

import os
import uuid
from dataclasses import dataclass
from functools import cache

import pytest

from tests.support.broker_apache import VERSION, ApacheBroker, KafkaUnavailable, jars
from tests.support.broker_process import NoidaBroker

KINDS = {"apache": ApacheBroker, "noida": NoidaBroker}
_USED = pytest.StashKey[set]()


@dataclass(frozen=True)
class Cluster:
    address: str
    kind: str = "external"


def unique(name):
    """A name for a topic or a group that no other test, or earlier run, has used on the cluster."""
    return f"test-{uuid.uuid4().hex[:10]}.{name}"


@cache
def local_kind():
    """The kind of broker to start, and its description."""
    forced = os.environ.get("BUSBRIDGE_TEST_BROKER")
    if forced and forced not in KINDS:
        raise pytest.UsageError(f"BUSBRIDGE_TEST_BROKER must be apache or noida, not {forced!r}")
    if forced == "noida":
        return "noida", "noida-db, NOT Apache Kafka (BUSBRIDGE_TEST_BROKER=noida)"
    try:
        jars()
    except KafkaUnavailable as cause:
        if forced:
            raise pytest.UsageError(f"BUSBRIDGE_TEST_BROKER=apache, but {cause}") from cause
        return "noida", f"noida-db, NOT Apache Kafka ({cause})"
    return "apache", f"Apache Kafka {VERSION}"


def _shared_description():
    address = os.environ.get("BUSBRIDGE_TEST_KAFKA")
    return f"the cluster at {address}" if address else local_kind()[1]


def pytest_configure(config):
    config.stash[_USED] = set()
    _shared_description()  # so that a forced kind which cannot be had stops the run before any test


def pytest_report_header():
    return f"Kafka broker: {_shared_description()}"


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    node.config.stash[_USED].update(getattr(node, "workeroutput", {}).get("brokers", ()))


def pytest_sessionfinish(session):
    """In a parallel run, each worker tells the main process which brokers it used."""
    getattr(session.config, "workeroutput", {})["brokers"] = sorted(session.config.stash[_USED])


def pytest_terminal_summary(terminalreporter, config):
    if config.stash[_USED]:
        terminalreporter.write_line(f"Kafka tests ran on: {' and '.join(sorted(config.stash[_USED]))}")


@pytest.fixture(scope="session")
def broker(request, tmp_path_factory):
    """Shared by all tests: name topics and groups with `unique`, and never stop it."""
    request.config.stash[_USED].add(_shared_description())
    if address := os.environ.get("BUSBRIDGE_TEST_KAFKA"):
        yield Cluster(address)
        return
    with KINDS[local_kind()[0]](tmp_path_factory.mktemp("broker")) as started:
        yield started


@pytest.fixture(scope="session")
def real_broker(broker):
    """The shared broker, for a test that needs what noida-db lacks."""
    if broker.kind == "noida":
        pytest.skip(f"needs Apache Kafka; this run has {local_kind()[1]}")
    return broker


@pytest.fixture
def private_broker(request, tmp_path):
    """An Apache Kafka of the test's own, not yet started, that it may stop, kill and restart."""
    _need_apache(request)
    private = ApacheBroker(tmp_path / "broker")
    yield private
    private.kill()


@pytest.fixture(scope="session")
def secure_broker(request, tmp_path_factory):
    """A running Apache Kafka with TLS and SASL listeners, and an authorizer."""
    _need_apache(request)
    with ApacheBroker(tmp_path_factory.mktemp("secure-broker"), secure=True) as started:
        yield started


def _need_apache(request):
    kind, description = local_kind()
    if kind != "apache":
        pytest.skip(f"needs Apache Kafka; this run has {description}")
    request.config.stash[_USED].add(description)
