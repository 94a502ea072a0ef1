"""The files under deploy/, and the programs that check them."""

import re
import shutil

import yaml

from tests.support.required import lacking
from tests.support.shared import ROOT

DEPLOY = ROOT / "deploy"


def documents(relative):
    return list(yaml.safe_load_all((DEPLOY / relative).read_text(encoding="utf-8")))


def program(name):
    return shutil.which(name) or lacking(f"needs {name} on PATH (Debian: prometheus)")


def build_context():
    """The files that the image's build is sent. As in Docker, the last pattern that fits decides."""
    patterns = (DEPLOY / "Dockerfile.dockerignore").read_text().split()
    wild = {r"\*\*/": "(.*/)?", r"\*": "[^/]*"}

    def is_sent(path):
        for pattern in reversed(patterns):
            expression = re.sub(r"\\\*\\\*/|\\\*", lambda x: wild[x[0]], re.escape(pattern.removeprefix("!")))
            if re.fullmatch(f"{expression}(/.*)?", path.as_posix()):
                return pattern.startswith("!")
        return True

    assert patterns[0] == "*", "only what a later pattern lets in is looked at"
    let_in = [ROOT / pattern[1:] for pattern in patterns if pattern.startswith("!")]
    files = (each.relative_to(ROOT) for top in let_in for each in (top, *top.rglob("*")) if each.is_file())
    return list(filter(is_sent, files))
