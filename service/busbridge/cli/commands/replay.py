"""`busbridge replay` puts saved snapshots on Kafka."""

import math
import time
from contextlib import ExitStack, closing, suppress
from itertools import cycle
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.vehicles import decode_vehicles
from busbridge.alerts.polling.captures import capture_files, restamped, restamped_vehicles
from busbridge.cli.commands.relay import Kafka
from busbridge.cli.options import Config, NetworkId, one_network
from busbridge.cli.output import console
from busbridge.errors import InputError
from busbridge.files.characters import one_line
from busbridge.files.text import read_bytes
from busbridge.runtime.clock import wall_time
from busbridge.runtime.kafka.feed_sender import FeedSender, Role
from busbridge.settings.alerts import AlertSettings
from busbridge.settings.root import load_settings

_DAY_S = 86_400


class _Capture(NamedTuple):
    path: Path
    role: Role
    entities: int


def replay(
    captures: Annotated[list[Path], typer.Argument(help="Saved snapshots, or folders of them.")],
    kafka: Kafka = None,
    network: NetworkId = None,
    interval: Annotated[float, typer.Option(help="Seconds between captures.")] = 1,
    restamp: Annotated[
        bool, typer.Option("--restamp", help="Date each snapshot now, so that it is not ignored as old.")
    ] = False,
    loop: Annotated[bool, typer.Option("--loop", help="Go round until stopped. Implies --restamp.")] = False,
    vehicles: Annotated[
        bool, typer.Option("--vehicles", help="Take all for vehicle positions, even empty or mixed ones.")
    ] = False,
    config: Config = None,
) -> None:
    """Send saved alerts and vehicle positions to their topics. Nothing is sent unless all can be read."""
    if not 0 <= interval <= _DAY_S or (loop and interval < 1):
        raise InputError("--interval", f"must be from {1 if loop else 0} to {_DAY_S} seconds")
    settings = load_settings(config, {"kafka.servers": kafka, "network_id": network})
    chosen = one_network(settings, network)
    files = [_capture(path, chosen.alerts, vehicles) for path in capture_files(captures)]
    with ExitStack() as stack:
        roles = dict.fromkeys(capture.role for capture in files)
        senders = {role: stack.enter_context(closing(FeedSender(settings.kafka, role))) for role in roles}
        for number, capture in enumerate(cycle(files) if loop else files):
            time.sleep(interval if number else 0)
            sender = senders[capture.role]
            sender.send(chosen.network_id, _body(capture, chosen.alerts, dated_now=restamp or loop))
            console().print(
                one_line(f"Sent {capture.path} to {sender.topic}: {capture.entities} {capture.role}"),
                soft_wrap=True,
            )


def _capture(path: Path, settings: AlertSettings, vehicles: bool) -> _Capture:
    """One that is no snapshot of alerts may be one of vehicles."""
    data = read_bytes(path)
    if vehicles:
        return _Capture(path, "vehicles", len(decode_vehicles(data, path, settings).vehicles))
    try:
        return _Capture(path, "alerts", len(decode_snapshot(data, path, settings).alerts))
    except InputError:
        with suppress(InputError):
            if found := decode_vehicles(data, path, settings).vehicles:
                return _Capture(path, "vehicles", len(found))
        raise


def _body(capture: _Capture, settings: AlertSettings, dated_now: bool) -> bytes:
    data = read_bytes(capture.path)
    if not dated_now:
        return data
    if capture.role == "vehicles":
        return restamped_vehicles(decode_vehicles(data, capture.path, settings), wall_time())
    return restamped(data, math.floor(time.time()))
