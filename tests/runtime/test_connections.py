import socket
from contextlib import ExitStack

import httpx
import pytest
from prometheus_client import CollectorRegistry

from busbridge.runtime import connections
from busbridge.runtime.http import listen, probed_app, serving, url_of
from tests.support.service import DEADLINE_S


@pytest.fixture
def listener():
    app = probed_app(CollectorRegistry(), lambda: True, lambda: False, lambda: True)
    with listen("127.0.0.1:0") as listener, serving(app, listener):
        yield listener


def test_idle_connections_make_way_for_a_probe(listener, monkeypatch):
    monkeypatch.setattr(connections, "MOST_CONNECTIONS", 10)
    monkeypatch.setattr(connections, "REQUEST_S", 10 * DEADLINE_S)
    with ExitStack() as stack:
        address = listener.getsockname()
        idle = [stack.enter_context(socket.create_connection(address, DEADLINE_S)) for _ in range(60)]
        assert httpx.get(f"{url_of(listener)}/healthz", trust_env=False, timeout=DEADLINE_S).is_success
        assert [connection.recv(1) for connection in idle[:50]] == [b""] * 50


@pytest.mark.parametrize(
    "sent", [b"", b"GET /healthz HT", b"POST /healthz HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n1"]
)
def test_a_request_that_never_comes_is_timed_out(listener, monkeypatch, sent):
    monkeypatch.setattr(connections, "REQUEST_S", 0.1)
    with socket.create_connection(listener.getsockname(), DEADLINE_S) as connection:
        connection.sendall(sent)
        connection.makefile("rb").read()
        assert connection.recv(1) == b""


def test_the_board_can_be_fit_for_traffic_while_the_instance_is_not_ready(listener):
    with httpx.Client(base_url=url_of(listener), trust_env=False, timeout=DEADLINE_S) as client:
        assert [client.get(path).status_code for path in ("/readyz", "/boardz")] == [503, 200]


@pytest.mark.parametrize(("descriptors", "most"), [(1024, 256), (2**20, 512), (-1, 512)])
def test_connections_leave_most_descriptors_free(monkeypatch, descriptors, most):
    monkeypatch.setattr(connections.os, "sysconf", lambda _: descriptors)
    assert connections.most_connections() == most
