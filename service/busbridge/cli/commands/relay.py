"""`busbridge relay` polls an agency's feeds and puts their snapshots on Kafka."""

from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing
from typing import Annotated

import typer

from busbridge.alerts.polling.relay import Relay, VehicleRelay
from busbridge.cli.options import Config, NetworkId, feed_source
from busbridge.errors import InputError
from busbridge.runtime.kafka.feed_sender import FeedSender
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.runtime.signals import stop_on_signal
from busbridge.settings.root import NetworkSettings, Settings, load_settings

Kafka = Annotated[str | None, typer.Option("--kafka", metavar="HOST:PORT", help="The Kafka brokers.")]


def relay(
    alerts: Annotated[
        str | None, typer.Option(metavar="URL_OR_FILE", help="The alerts feed to poll.")
    ] = None,
    vehicles: Annotated[
        str | None, typer.Option(metavar="URL_OR_FILE", help="The vehicle positions to poll.")
    ] = None,
    kafka: Kafka = None,
    network: NetworkId = None,
    interval: Annotated[
        float | None, typer.Option(help="Seconds between polls of the alerts (30), else the vehicles (10).")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Poll once, and exit 2 if that fails.")] = False,
    config: Config = None,
) -> None:
    """Poll an agency's alerts and vehicles onto their topics. Put its API key in BUSBRIDGE_FEED__API_KEY."""
    flags = {
        "feed.source": feed_source(alerts),
        "feed.vehicles": feed_source(vehicles),
        "feed.interval_s": interval,
        "feed.vehicles_interval_s": interval if vehicles and not alerts else None,
        "kafka.servers": kafka,
        "network_id": network,
    }
    settings = load_settings(config, flags)
    networks = _to_relay(settings, network, one_feed=bool(alerts or vehicles))
    configure_logs(settings.service)
    with (
        closing(FeedSender(settings.kafka, "alerts")) as to_alerts,
        closing(FeedSender(settings.kafka, "vehicles")) as to_vehicles,
    ):
        relays = [Relay(each, to_alerts.send) for each in networks if each.feed.source]
        relays += [VehicleRelay(each, to_vehicles.send) for each in networks if each.feed.vehicles]
        if once:
            _poll_each(relays)
        else:
            _run_until_signalled(relays)


def _to_relay(settings: Settings, network_id: str | None, one_feed: bool) -> list[NetworkSettings]:
    """Every network that has a feed, unless one is named."""
    networks = settings.each_network()
    chosen = [each for name, each in networks.items() if network_id in (None, name)]
    if not chosen or (one_feed and len(chosen) > 1):
        raise InputError("--network", f"choose one of: {', '.join(networks)}")
    fed = [each for each in chosen if each.feed.source or each.feed.vehicles]
    if not fed:
        raise InputError(
            "--alerts", "give the URL or file of the alerts feed, or set feed.source; or give --vehicles"
        )
    return fed


def _poll_each(relays: list[Relay]) -> None:
    """One agency's failure does not keep the others from being polled."""
    with ThreadPoolExecutor(len(relays)) as pool:
        for poll in [pool.submit(each.poll) for each in relays]:
            poll.result()


def _run_until_signalled(relays: list[Relay]) -> None:
    """A bug in one relay ends the process, which is then restarted, so that no feed dies unseen."""
    stop = stop_on_signal()
    with ThreadPoolExecutor(len(relays)) as pool:
        ended, _ = wait([pool.submit(each.run, stop) for each in relays], return_when=FIRST_EXCEPTION)
        stop.set()
    for run in ended:
        run.result()
