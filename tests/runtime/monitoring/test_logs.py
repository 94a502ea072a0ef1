import subprocess
import sys

import pytest

SCRIPT = """
import sys, structlog
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.settings.service import ServiceSettings
configure_logs(ServiceSettings(log_format=sys.argv[1]))
structlog.get_logger("busbridge.test").warning("review_open", text="No\\x1b[2Jtrains\\nforged line")
"""


@pytest.mark.parametrize("log_format", ["json", "text"])
def test_feed_text_cannot_forge_a_line_or_steer_the_terminal(log_format):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, log_format], capture_output=True, text=True, check=True
    )
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert "forged line" in done.stderr
    assert "\x1b" not in done.stderr
