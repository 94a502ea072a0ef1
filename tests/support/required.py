"""Outside tools that some tests need."""

import os

import pytest


def lacking(reason):
    """Skips on a developer's machine, and fails in CI, where a skip would pass unseen."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
