"""The files under deploy/, and the programs that check them."""

import shutil

import yaml

from tests.support.required import lacking
from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"


def documents(relative):
    return list(yaml.safe_load_all((DEPLOY / relative).read_text(encoding="utf-8")))


def program(name):
    return shutil.which(name) or lacking(f"needs {name} on PATH (Debian: prometheus)")
