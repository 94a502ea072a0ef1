"""This module reads saved snapshots, for sending again."""

import gzip
import json
import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

from busbridge.alerts.decoding import protobuf
from busbridge.alerts.decoding.vehicles import VehicleSnapshot, encode_vehicles
from busbridge.errors import InputError
from busbridge.files.text import decode_text


def capture_files(paths: Iterable[Path]) -> list[Path]:
    """Files in the order given; a folder's by name, with 2 before 10."""
    return [file for path in paths for file in (_inside(path) if path.is_dir() else [path])]


def restamped(capture: bytes, posix_s: int) -> bytes:
    """Changes the time in the header and nothing else. The capture must be known to decode."""
    while capture.startswith(b"\x1f\x8b"):
        capture = gzip.decompress(capture)
    feed = protobuf.from_binary(capture)
    if feed is None:
        text = decode_text(capture, "capture").lstrip("\ufeff").strip().removesuffix("\x1a")
        if text.startswith("{"):
            return _restamped_json(text, posix_s)
        feed = protobuf.from_text(text)
    feed.header.timestamp = posix_s
    return bytes(feed.SerializePartialToString())


def restamped_vehicles(snapshot: VehicleSnapshot, now: datetime) -> bytes:
    """Each position keeps its age. Fields that busbridge does not read are left out."""
    made_at = snapshot.timestamp or max((each.at for each in snapshot.vehicles if each.at), default=now)
    moved = (each._replace(at=now - (made_at - (each.at or made_at))) for each in snapshot.vehicles)
    return encode_vehicles(moved, now)


def _restamped_json(text: str, posix_s: int) -> bytes:
    feed = json.loads(text, strict=False)
    name = next((name for name in feed if name.lower() == "header"), "header")
    kept = {field: value for field, value in (feed.get(name) or {}).items() if field.lower() != "timestamp"}
    return json.dumps(feed | {name: kept | {"timestamp": posix_s}}).encode()


def _inside(folder: Path) -> list[Path]:
    try:
        files = [path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")]
    except OSError as error:
        raise InputError(folder, error.strerror or str(error)) from error
    if not files:
        raise InputError(folder, "holds no captures")
    return sorted(files, key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name))
