"""This module is the one place where the service is put together."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from typing import Protocol

import structlog

from busbridge.board.access import Access
from busbridge.board.app import add_board
from busbridge.board.riders.routes import add_riders_routes, public_app
from busbridge.errors import CompileError
from busbridge.messages.commands import Command
from busbridge.runtime.board_source import ServiceSource
from busbridge.runtime.clock import Clock
from busbridge.runtime.http import listen, probed_app, serving, url_of
from busbridge.runtime.kafka.instance import KafkaInstance
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.memory import keep_trimming, share_one_heap
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.runtime.monitoring.reporter import Reporter
from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.owning.inputs import Inputs
from busbridge.runtime.owning.owner_thread import OwnerThread
from busbridge.runtime.positions.feed import PositionFeed, export
from busbridge.runtime.positions.polled import poll_vehicles
from busbridge.runtime.positions.topic import VehicleTopic
from busbridge.runtime.riders.bulletins import LiveBulletins
from busbridge.runtime.riders.topics import ROLES, publish_feed
from busbridge.runtime.standalone.instance import Standalone
from busbridge.settings.root import Settings
from busbridge.solver.anytime import get_ready, warm_up
from busbridge.solver.workers.processes import ON_DEATH

log = structlog.get_logger(__name__)


class ServiceInstance(Protocol):
    """An instance decides which networks this process owns, and connects their owners to the world."""

    threads: Mapping[str, OwnerThread]

    def ready(self) -> bool: ...

    def submit(self, command: Command) -> None: ...

    def run(self, stop: threading.Event) -> None: ...

    def close(self) -> None: ...


def run(
    settings: Settings,
    stop: threading.Event | None = None,
    on_ready: Callable[[str], None] | None = None,
    clock: Clock | None = None,
) -> None:
    """Serves until `stop` is set. `on_ready` is given the base URL."""
    stop = stop or threading.Event()
    share_one_heap()
    service = settings.service
    metrics = Metrics(settings.each_network())
    with (
        listen(service.http) as listener,
        listen(service.public_http, "service.public_http")
        if service.public_http
        else nullcontext() as public,
        _watching_workers(metrics),
    ):
        warm_up()
        inputs = {name: Inputs(network, metrics) for name, network in settings.each_network().items()}
        _prepare_solver(stop)
        if stop.is_set():
            return
        zone = next(iter(inputs.values())).current.planner.network.timezone
        clock, latest = clock or Clock(service.clock_start, zone), LatestMessages()
        contexts = {
            name: NetworkContext(inputs[name], Reporter(name, metrics), clock, service.lifecycle)
            for name in inputs
        }
        with closing(_instance(settings, contexts, latest, metrics)) as instance:
            metrics.ready.set_function(instance.ready)
            app = probed_app(
                metrics.registry, lambda: _healthy(instance), instance.ready, lambda: latest.view.serial > 0
            )
            add_board(app, ServiceSource(clock, contexts, latest, instance.submit), settings.board)
            riders = {
                name: LiveBulletins(contexts[name], latest, settings.board.owner_silent_s)
                for name in contexts
            }
            add_riders_routes(app, riders, Access(settings.board))
            position_feeds = {name: PositionFeed(context, latest) for name, context in contexts.items()}
            export(list(position_feeds.values()), metrics)
            url = url_of(listener)
            log.info("listening", url=url, **({"public_url": url_of(public)} if public else {}))
            try:
                with serving(app, listener), serving(public_app(riders), public) if public else nullcontext():
                    _in_background(_announce, instance, url, on_ready, stop)
                    _in_background(_watch_files, inputs, service.reload_interval_s, stop)
                    _in_background(keep_trimming, stop)
                    for timetable in filter(None, (each.timetable for each in inputs.values())):
                        _in_background(timetable.follow, stop)
                    _follow_vehicles(settings, position_feeds, instance, stop)
                    for feed in ROLES if settings.kafka.servers else ():
                        _in_background(publish_feed, feed, settings.kafka, riders, _owned_by(instance), stop)
                    instance.run(stop)
            finally:
                stop.set()
    log.info("stopped")


def _prepare_solver(stop: threading.Event) -> None:
    """Before the service is ready, so that no outage waits for a compiler."""
    try:
        get_ready(tell=lambda progress: log.info("compiling", progress=progress), stopped=stop.is_set)
    except CompileError as error:
        log.error("compile_failed", kernel=error.kernel, cause=error.cause, output=error.output)
        raise


def _instance(
    settings: Settings, contexts: Mapping[str, NetworkContext], latest: LatestMessages, metrics: Metrics
) -> ServiceInstance:
    if settings.kafka.servers is None:
        return Standalone(settings.service, contexts, latest)
    instance = KafkaInstance(settings.kafka, settings.service.drain_s, contexts, latest)
    connected = metrics.gauge("kafka_connected", "1 while the broker answers.")
    connected.set_function(lambda: latest.view.connected)
    return instance


def _follow_vehicles(
    settings: Settings,
    position_feeds: Mapping[str, PositionFeed],
    instance: ServiceInstance,
    stop: threading.Event,
) -> None:
    if settings.kafka.servers:
        topic = VehicleTopic(settings.kafka, position_feeds, owns=_owned_by(instance))
        _in_background(topic.follow, stop)
    for position_feed in position_feeds.values():
        _in_background(position_feed.follow_plans, stop)
        if position_feed.settings.feed.vehicles and not settings.kafka.servers:
            _in_background(poll_vehicles, position_feed, stop)


@contextmanager
def _watching_workers(metrics: Metrics) -> Iterator[None]:
    def died(status: int) -> None:
        log.warning("solver_worker_died", status=status, effect="a plan may be worse than it could be")
        metrics.worker_deaths.inc()

    ON_DEATH.append(died)
    try:
        yield
    finally:
        ON_DEATH.remove(died)


def _owned_by(instance: ServiceInstance) -> Callable[[str], bool]:
    return lambda network_id: network_id in instance.threads


def _healthy(instance: ServiceInstance) -> bool:
    return not any(thread.stuck for thread in instance.threads.values())


def _in_background(work: Callable[..., None], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()


def _announce(
    instance: ServiceInstance, url: str, on_ready: Callable[[str], None] | None, stop: threading.Event
) -> None:
    while not instance.ready():
        if stop.wait(0.05):
            return
    log.info("ready", url=url)
    if on_ready:
        on_ready(url)


def _watch_files(inputs: Mapping[str, Inputs], interval_s: float, stop: threading.Event) -> None:
    while not stop.wait(interval_s):
        for each in inputs.values():
            each.refresh()
