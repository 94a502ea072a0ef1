"""This module keeps connections that ask for nothing from using up the process's descriptors.

uvicorn times a connection only between requests, and counts connections only once they have sent one.
"""

import asyncio
import os
import socket
import time

import h11
import structlog
import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

log = structlog.get_logger(__name__)

REQUEST_S = 10.0
"""For a whole request to arrive."""
ANSWER_S = 120
MOST_CONNECTIONS = 512
ACCEPTED_AT_ONCE = 16
"""asyncio accepts as many as the backlog before any of them can be turned away."""


def most_connections() -> int:
    """Most descriptors are left for the store, the brokers and the solver's workers."""
    allowed = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else -1
    return min(MOST_CONNECTIONS, allowed // 4) if allowed > 0 else MOST_CONNECTIONS


class Server(uvicorn.Server):
    """This is uvicorn's server, with a longer queue in the kernel than it accepts from at once."""

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():
            listener.listen(socket.SOMAXCONN)  # those that wait in the kernel cost no descriptor


class Connection(H11Protocol):
    """This is one HTTP connection, which is dropped if its client keeps it waiting."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._start_timer()
        if len(self.connections) > most_connections():
            # The one that has kept us waiting longest goes, so that a probe or a dispatcher still gets in.
            idle = (
                each for each in self.connections if isinstance(each, Connection) and each._keeps_waiting()
            )
            oldest = min(idle, key=lambda each: each._since, default=self)
            log.warning("connection_dropped", cause="too many are open", most=most_connections())
            oldest._drop()

    def on_response_complete(self) -> None:
        self._timer.cancel()
        self._start_timer()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def _start_timer(self) -> None:
        self._since = time.monotonic()
        self._timer: asyncio.TimerHandle = self.loop.call_later(REQUEST_S, self._time_up)

    def _time_up(self) -> None:
        # A large export on a slow link is given longer.
        sending = self.transport.get_write_buffer_size() and time.monotonic() - self._since < ANSWER_S
        if self._keeps_waiting() and not sending:
            self._drop()
        else:
            self._timer = self.loop.call_later(REQUEST_S, self._time_up)

    def _keeps_waiting(self) -> bool:
        """For its request, or to take its answer."""
        unasked = self.conn.their_state in (h11.IDLE, h11.SEND_BODY)
        return unasked or self.transport.get_write_buffer_size() > 0

    def _drop(self) -> None:
        self.connections.discard(self)
        self.transport.abort()
