import json
import logging
import subprocess
import sys
from collections import Counter

import pytest

from busbridge.runtime.monitoring.logs import _RateLimit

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


FLOOD = """
import logging, structlog
from busbridge.runtime.monitoring import logs
from busbridge.settings.service import ServiceSettings
logs.configure_logs(ServiceSettings(log_format="json"))
log = structlog.get_logger("busbridge.test")
for number in range(201):
    logs.WINDOW_S = 1e9 if number < 200 else 0
    log.warning("dead_letter", offset=number)
    logging.getLogger("asyncio").error(f"accept failed {number}")
    log.info("command_applied")
"""


def test_a_repeated_warning_is_bounded_and_counted_and_the_audit_trail_is_whole():
    done = subprocess.run([sys.executable, "-c", FLOOD], capture_output=True, text=True, check=True)
    lines = [json.loads(line) for line in done.stderr.splitlines()]
    assert Counter(line["event"][:4] for line in lines) == {"dead": 61, "acce": 3, "comm": 201}
    assert [line["left_out"] for line in lines if "left_out" in line] == [140, 198]


def test_a_repeated_error_does_not_hide_another_from_the_same_line_of_a_library():
    hush, causes = _RateLimit(), ["KafkaConnectionError"] * 5 + ["SaslAuthenticationFailedError"]
    records = (
        logging.LogRecord("kafka", logging.WARNING, "net.py", 1, "failed: %s", (c,), None) for c in causes
    )
    assert [hush.filter(record) for record in records] == [True, True, False, False, False, True]
