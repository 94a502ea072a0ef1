"""The image's health check. Only `serve` has a port to ask; the other commands exit when they fail."""

import os
import sys
from http.client import HTTPConnection
from pathlib import Path


def is_healthy(command: list[str]) -> bool:
    words = [part for word in command for part in word.split("=", 1)]
    if "serve" not in words:
        return True
    address = words[words.index("--http") + 1] if "--http" in words else os.environ["BUSBRIDGE_SERVICE__HTTP"]
    host, _, port = address.rpartition(":")
    host = {"0.0.0.0": "127.0.0.1", "[::]": "::1"}.get(host, host.strip("[]"))
    # Unlike urllib, this takes no proxy from the environment.
    connection = HTTPConnection(host, int(port), timeout=4)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(not is_healthy(Path("/proc/1/cmdline").read_text().replace("\0", " ").split()))
