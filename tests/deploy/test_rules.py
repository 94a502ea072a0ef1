import re
import subprocess

import pytest

from tests.support.deploy import DEPLOY, documents, program
from tests.support.shared import ROOT

ALERTS = [
    rule["alert"] for group in documents("prometheus/rules.yml")[0]["groups"] for rule in group["rules"]
]


@pytest.mark.parametrize("command", ["check config prometheus.yml", "test rules rules.test.yml"])
def test_promtool_is_satisfied(command):
    arguments = [program("promtool"), *command.split()]
    done = subprocess.run(arguments, cwd=DEPLOY / "prometheus", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_alert_is_shown_both_to_fire_and_to_stay_quiet():
    tests = documents("prometheus/rules.test.yml")[0]["tests"]
    shown = {
        (case["alertname"], bool(case["exp_alerts"])) for test in tests for case in test["alert_rule_test"]
    }
    assert shown == {(alert, fires) for alert in ALERTS for fires in (True, False)}


def test_each_alert_has_its_entry_in_the_runbook():
    runbook = (ROOT / "docs/running/runbook.md").read_text(encoding="utf-8")
    assert re.findall(r"^## (Busbridge\w+)$", runbook, re.M) == ALERTS
