"""`busbridge replay`."""

import math
import time
from contextlib import closing
from itertools import cycle
from pathlib import Path
from typing import Annotated

import typer

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.polling.captures import capture_files, restamped
from busbridge.cli.commands.relay import Kafka
from busbridge.cli.options import Config, NetworkId, one_network
from busbridge.cli.output import console
from busbridge.errors import InputError
from busbridge.files.characters import one_line
from busbridge.files.text import read_bytes
from busbridge.runtime.kafka.alert_sender import AlertSender
from busbridge.settings.root import load_settings

_DAY_S = 86_400


def replay(
    captures: Annotated[list[Path], typer.Argument(help="Saved snapshots, or folders of them.")],
    kafka: Kafka = None,
    network: NetworkId = None,
    interval: Annotated[float, typer.Option(help="Seconds between captures.")] = 1,
    restamp: Annotated[
        bool, typer.Option("--restamp", help="Date each snapshot now, so that it is not ignored as old.")
    ] = False,
    loop: Annotated[bool, typer.Option("--loop", help="Go round until stopped. Implies --restamp.")] = False,
    config: Config = None,
) -> None:
    """Send saved captures to the alerts topic. Nothing is sent unless all of them can be read."""
    if not 0 <= interval <= _DAY_S or (loop and interval < 1):
        raise InputError("--interval", f"must be from {1 if loop else 0} to {_DAY_S} seconds")
    settings = load_settings(config, {"kafka.servers": kafka, "network_id": network})
    chosen = one_network(settings, network)
    files = [
        (path, len(decode_snapshot(read_bytes(path), path, chosen.alerts).alerts))
        for path in capture_files(captures)
    ]
    with closing(AlertSender(settings.kafka)) as sender:
        for number, (path, alerts) in enumerate(cycle(files) if loop else files):
            time.sleep(interval if number else 0)
            capture = read_bytes(path)
            sender.send(
                chosen.network_id, restamped(capture, math.floor(time.time())) if restamp or loop else capture
            )
            console().print(
                one_line(f"Sent {path} to {settings.kafka.topics.alerts}: {alerts} alerts"), soft_wrap=True
            )
