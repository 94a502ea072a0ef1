"""This module runs the HTTP server: probes, metrics, and whatever the board adds."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from busbridge.errors import InputError
from busbridge.runtime.connections import ACCEPTED_AT_ONCE, Connection, Server
from busbridge.settings.service import split_address

CLOSING_S = 2


def listen(address: str, setting: str = "--http") -> socket.socket:
    host, port = split_address(address)
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise InputError(setting, f"cannot listen on {address}: {cause}") from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def probed_app(
    registry: CollectorRegistry,
    healthy: Callable[[], bool],
    ready: Callable[[], bool],
    has_read: Callable[[], bool] | None = None,
) -> FastAPI:
    app = FastAPI(title="busbridge", version=version("busbridge"), docs_url=None, redoc_url=None)

    # These run on the event loop, so that they answer even when the board's threads are all busy.
    @app.get("/healthz", tags=["operations"])
    async def healthz() -> Response:
        """200 unless a part of the service has stopped or is stuck, and a restart would help."""
        return _verdict(healthy(), "ok", "stuck")

    @app.get("/readyz", tags=["operations"])
    async def readyz() -> Response:
        """200 once the broker answers and this instance's networks are restored."""
        return _verdict(ready(), "ready", "not ready")

    @app.get("/boardz", tags=["operations"])
    async def boardz() -> Response:
        """200 once the board has read the plans, and on through a broker's absence: for a load balancer."""
        return _verdict((has_read or ready)(), "ready", "not ready")

    @app.get("/metrics", tags=["operations"], response_class=Response)
    async def metrics() -> Response:
        """Prometheus metrics."""
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return app


def _verdict(good: bool, yes: str, no: str) -> Response:
    return JSONResponse({"status": yes if good else no}, status_code=200 if good else 503)


@contextmanager
def serving(app: FastAPI, listener: socket.socket) -> Iterator[None]:
    config = uvicorn.Config(
        app,
        http=Connection,
        ws="none",
        backlog=ACCEPTED_AT_ONCE,
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=CLOSING_S,
    )
    server = Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(2 * CLOSING_S)
