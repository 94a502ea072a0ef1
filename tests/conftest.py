import gc
import os

import pytest
import structlog
from hypothesis import settings

from busbridge.solver.native.compiler import compile_all
from tests.support import search

pytest_plugins = ["tests.support.broker"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Left to itself, structlog takes seconds to draw a traceback with all its local variables.
structlog.configure(
    processors=[structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)]
)

SLOW_FIXTURES = {"broker", "private_broker", "secure_broker", "browser"}


def pytest_configure(config):
    """A kernel that was edited is compiled now, and not in the time of the first test that needs it."""
    if not hasattr(config, "workerinput"):
        compile_all()


def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spares the garbage collector from going through all the modules and tests again and again."""
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def private_home(tmp_path_factory):
    """Keeps the user's own settings, cache and state out of the tests, and the tests out of them.

    It also gives every search a work limit, unless the test gives its own.
    """
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("BUSBRIDGE_") and not name.startswith("BUSBRIDGE_TEST_"):
                patch.delenv(name)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        for name, value in search.ENVIRONMENT.items():
            patch.setenv(name, value)
        yield


@pytest.fixture
def by_the_clock(monkeypatch):
    """Lets `solver.budget_s` end the search, as in service. The test may assert nothing of how far it got."""
    monkeypatch.delenv("BUSBRIDGE_SOLVER__WORK_LIMIT")
