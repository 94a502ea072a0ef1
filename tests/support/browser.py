"""Headless Chromium, and a web application on loopback for it to visit."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager

import uvicorn
from playwright.sync_api import expect, sync_playwright

from tests.support.required import lacking

PATIENCE_MS = 90_000
WALL = {"width": 1920, "height": 1080}
TABLET = {"width": 820, "height": 1180}
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    path = os.environ.get("BUSBRIDGE_TEST_CHROMIUM") or shutil.which("chromium")
    if not path:
        lacking("needs chromium on PATH, or its path in BUSBRIDGE_TEST_CHROMIUM")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@contextmanager
def serving(app, port=0):
    """Yields the base URL. The socket listens at once, so an early request simply waits."""
    with socket.create_server(("127.0.0.1", port)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None))
        thread = threading.Thread(target=server.run, args=([listener],))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()
