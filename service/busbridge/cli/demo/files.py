"""This module writes out the demo's files, as an agency would have them."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

from busbridge.cli.demo.outage import STAGES, snapshot
from busbridge.errors import InputError, using_file

_SHIPPED = Path(__file__).with_name("madrid")


def write_demo(folder: Path) -> Path:
    """Write the timetable, demand, fleet, captures and settings; return the path of the settings."""
    with using_file(folder):
        if any((folder / name).exists() for name in ("alerts", *(f.name for f in _SHIPPED.iterdir()))):
            raise InputError(folder, "it holds files that the demo would overwrite; name a new folder")
        shutil.copytree(_SHIPPED, folder, dirs_exist_ok=True)
        (folder / "alerts").mkdir(exist_ok=True)
        for stage in STAGES:
            (folder / "alerts" / f"{stage}.pb").write_bytes(snapshot(datetime.now(UTC), stage))
    return folder / "busbridge.toml"
