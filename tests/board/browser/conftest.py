import pytest

from tests.support.browser import PATIENCE_MS, WALL, chromium, serving
from tests.support.fake_board import TOKEN, board_app


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """Set in a zone far from the network's. A script error or a breach of the policy fails the test."""
    with browser.new_context(viewport=WALL, timezone_id="Pacific/Auckland") as context:
        context.set_default_timeout(PATIENCE_MS)
        problems = []
        context.on("weberror", lambda error: problems.append(error.error))
        context.on(
            "console", lambda said: "Content Security Policy" in said.text and problems.append(said.text)
        )
        yield context.new_page()
    assert problems == []


@pytest.fixture
def url(source):
    with serving(board_app(source, token=TOKEN)) as address:
        yield address


@pytest.fixture
def board(page, url):
    page.goto(f"{url}/#token={TOKEN}")
    return page
