"""This module runs the one instance of a service without Kafka."""

import hashlib
import sqlite3
import threading
from collections.abc import Mapping
from pathlib import Path

import structlog
from platformdirs import user_state_path

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.polling.source import FeedSource
from busbridge.errors import InputError
from busbridge.messages.commands import Command
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.owning.owner_thread import OwnerThread, end_all
from busbridge.runtime.ports import TICK_S
from busbridge.runtime.standalone.inbox import LocalInbox
from busbridge.runtime.standalone.store import Database, LocalStore
from busbridge.settings.root import NetworkSettings
from busbridge.settings.service import ServiceSettings

log = structlog.get_logger(__name__)


class Standalone:
    """This keeps an owner running for every network."""

    def __init__(
        self, settings: ServiceSettings, contexts: Mapping[str, NetworkContext], latest: LatestMessages
    ) -> None:
        self.threads: Mapping[str, OwnerThread] = {}
        self._settings = settings
        self._contexts = contexts
        self._latest = latest
        feeds = {name: _feed(context.inputs.settings) for name, context in contexts.items()}
        self._database = Database(settings.state_dir or _default_folder(settings, contexts))
        self._inboxes = {name: LocalInbox(self._database, name, feed) for name, feed in feeds.items()}
        try:
            # Nobody else can take the networks over, so a store that cannot be read stops the start.
            for network_id in contexts:
                self._database.state(network_id)
            latest.update(self._database.documents(), afresh=True)
        except InputError:
            self.close()
            raise
        log.info("store_opened", path=str(self._database.path))

    def ready(self) -> bool:
        return bool(self.threads) and all(thread.ready for thread in self.threads.values())

    def submit(self, command: Command) -> None:
        try:
            self._database.add_command(command)
        except sqlite3.Error as error:
            raise ConnectionError(f"the store refused the command: {error}") from error
        self._inboxes[command.network_id].wake()

    def run(self, stop: threading.Event) -> None:
        for inbox in self._inboxes.values():
            threading.Thread(target=inbox.poll_feed, args=(stop,), name="feed", daemon=True).start()
        try:
            while not stop.is_set():
                running = {name: thread for name, thread in self.threads.items() if not thread.over}
                self.threads = {name: running.get(name) or self._take_up(name) for name in self._contexts}
                stop.wait(TICK_S)
        finally:
            end_all(self.threads.values(), self._settings.drain_s if stop.is_set() else 0)

    def close(self) -> None:
        self._database.close()

    def _take_up(self, network_id: str) -> OwnerThread:
        store = LocalStore(self._database, network_id, self._latest)
        return OwnerThread(self._contexts[network_id], store, lambda: self._inboxes[network_id])


def _feed(settings: NetworkSettings) -> FeedSource | None:
    if settings.feed.source is None:
        log.warning("no_feed", network=settings.network_id, effect="only declared outages are planned")
        return None
    return FeedSource(settings.feed, lambda body: decode_snapshot(body, "feed", settings.alerts))


def _default_folder(settings: ServiceSettings, contexts: Mapping[str, NetworkContext]) -> Path:
    """Another agency's timetable, or a rehearsal on a set clock, must not inherit these incidents."""
    agencies = sorted(
        (name, context.inputs.current.planner.network.agency_name) for name, context in contexts.items()
    )
    start = settings.clock_start.isoformat() if settings.clock_start else ""
    return user_state_path("busbridge") / hashlib.sha256(f"{agencies}{start}".encode()).hexdigest()[:12]
