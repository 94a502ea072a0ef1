"""Runs the command line as a user would: in a process of its own, or more quickly in this one."""

import io
import json
import logging
import subprocess
import sys

import pytest
import structlog

from busbridge.cli.app import main

BUSBRIDGE = [sys.executable, "-m", "busbridge"]


def run(*arguments, **options):
    """In a new process, which takes two seconds to start. The options are those of `subprocess.run`."""
    return subprocess.run(
        [*BUSBRIDGE, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def run_here(*arguments, input=""):
    """As `run`, in this process. It suits a command that starts no server and needs no other environment."""
    words, logs = ["busbridge", *map(str, arguments)], structlog.get_config()
    streams = [io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8") for text in (input, "", "")]
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", words)
        for name, stream in zip(("stdin", "stdout", "stderr"), streams, strict=True):
            patch.setattr(sys, name, stream)
        patch.setattr(logging.root, "handlers", [])
        try:
            main()
        finally:
            structlog.configure(**logs)
    printed = (stream.detach().getvalue().decode() for stream in streams[1:])
    return subprocess.CompletedProcess(words, int(ended.value.code or 0), *printed)


def run_json(*arguments, runner=run, **options):
    done = runner(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def run_json_here(*arguments):
    return run_json(*arguments, runner=run_here)
