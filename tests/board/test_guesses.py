import asyncio
from types import SimpleNamespace

import httpx
import pytest

from busbridge.board import guesses
from tests.support.fake_board import TOKEN, board_app


@pytest.fixture
def waits(monkeypatch):
    waits = []

    async def sleep(seconds):
        waits.append(seconds)
        await asyncio.sleep(0)

    monkeypatch.setattr(guesses, "asyncio", SimpleNamespace(sleep=sleep))
    return waits


def ask(app, tokens, address="desk"):
    """All at once."""

    async def asking():
        transport = httpx.ASGITransport(app, client=(address, 1))
        async with httpx.AsyncClient(transport=transport, base_url="http://board") as client:
            requests = (
                client.get("/api/v1/access", headers={"Authorization": f"Bearer {t}"}) for t in tokens
            )
            return await asyncio.gather(*requests)

    return asyncio.run(asking())


def test_guesses_wait_and_so_does_the_right_token_but_only_from_that_address(source, waits):
    app = board_app(source, token=TOKEN)
    answers = ask(app, range(50))
    looked_at = [answer for answer in answers if answer.status_code != 429]
    assert len(looked_at) == guesses.FREE_GUESSES + guesses.MOST_WAITING
    waits.clear()
    assert ask(app, [TOKEN], "another desk")[0].json()["may_command"] and not waits
    assert ask(app, [TOKEN])[0].json()["may_command"] and waits


def test_a_display_with_an_old_token_slows_nobody(source, waits):
    ask(board_app(source, token=TOKEN), ["old"] * 20 + [TOKEN])
    assert not waits
