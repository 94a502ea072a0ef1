"""This module slows down an address that tries one token after another.

Right and wrong tokens wait alike, or the wait would give the answer away. Nobody is locked out, since behind
a proxy the dispatchers may share the guesser's address.
"""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import structlog
from fastapi.security.utils import get_authorization_scheme_param
from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

log = structlog.get_logger(__name__)

FREE_GUESSES = 5
"""Different ones: a wall display that keeps sending an old token is not guessing."""
WAIT_S = 1.0
MOST_WAITING = 8
FORGIVEN_S = 60
MOST_ADDRESSES = 1024


@dataclass
class _Guesser:
    tokens: set[int] = field(default_factory=set)
    last_at: float = 0
    waiting: int = 0


class SlowGuesses:
    """This middleware delays its answers to an address that has sent wrong tokens."""

    def __init__(self, app: ASGIApp, is_wrong: Callable[[str], bool]) -> None:
        self._app = app
        self._is_wrong = is_wrong
        self._guessers: dict[str, _Guesser] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        header = Headers(scope=scope).get("authorization") if scope["type"] == "http" else None
        _, token = get_authorization_scheme_param(header)
        if token and not await self._admit((scope.get("client") or ("",))[0], token):
            refusal = {"detail": "Too many wrong tokens have come from this address. Try again."}
            await JSONResponse(refusal, 429, {"Retry-After": "1"})(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _admit(self, address: str, token: str) -> bool:
        guesser = self._guessers.get(address)
        if guesser is None or time.monotonic() - guesser.last_at > FORGIVEN_S:
            guesser = _Guesser()
        if len(guesser.tokens) >= FREE_GUESSES:
            if guesser.waiting >= MOST_WAITING:
                return False
            guesser.waiting += 1
            try:
                await asyncio.sleep(WAIT_S)
            finally:
                guesser.waiting -= 1
        if self._is_wrong(token) and hash(token) not in guesser.tokens:
            self._note(address, guesser, token)
        return True

    def _note(self, address: str, guesser: _Guesser, token: str) -> None:
        guesser.last_at = time.monotonic()
        if len(guesser.tokens) < FREE_GUESSES:
            guesser.tokens.add(hash(token))
            if len(guesser.tokens) == FREE_GUESSES:
                log.warning("tokens_guessed", address=address)
        self._guessers.pop(address, None)
        self._guessers[address] = guesser
        if len(self._guessers) > MOST_ADDRESSES:
            del self._guessers[next(iter(self._guessers))]
