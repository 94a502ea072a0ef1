"""This module runs one instance on Kafka, as a member of a group that shares the networks."""

import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing
from functools import partial

import structlog
from kafka.errors import KafkaError

from busbridge.messages.commands import Command
from busbridge.runtime.causes import as_bug, cause_of
from busbridge.runtime.kafka.clients import open_admin
from busbridge.runtime.kafka.config import client_options
from busbridge.runtime.kafka.follower import Follower
from busbridge.runtime.kafka.group import Membership
from busbridge.runtime.kafka.inbox import KafkaInbox
from busbridge.runtime.kafka.sender import Sender
from busbridge.runtime.kafka.store import KafkaStore
from busbridge.runtime.kafka.topics import ensure_topics
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.owning.owner_thread import OwnerThread, end_all
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

RECONNECT_S = 1


class KafkaInstance:
    """This keeps an owner running for each network that the group gives to this process."""

    def __init__(
        self,
        settings: KafkaSettings,
        drain_s: float,
        contexts: Mapping[str, NetworkContext],
        latest: LatestMessages,
    ) -> None:
        client_options(settings)  # a bad certificate or password file stops the start
        self.threads: Mapping[str, OwnerThread] = {}
        self._settings = settings
        self._drain_s = drain_s
        self._contexts = contexts
        self._latest = latest
        self._follower = Follower(settings, latest)
        self._sender: Sender | None = None
        self._owned: set[str] | None = None

    def ready(self) -> bool:
        owned, threads = self._owned, self.threads
        restored = owned is not None and all(name in threads and threads[name].ready for name in owned)
        return restored and self._latest.view.connected

    def submit(self, command: Command) -> None:
        sender = self._sender
        if sender is None:
            raise ConnectionError("the broker cannot be reached")
        sender.command(command)

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                self._connect_and_serve(stop)
            except Exception as error:  # the broker may be away for any length of time
                log.warning("kafka_unavailable", cause=cause_of(error), exc_info=as_bug(error))
                stop.wait(RECONNECT_S)

    def close(self) -> None:
        """Each connection is closed as it ends."""

    def _connect_and_serve(self, stop: threading.Event) -> None:
        settings = self._settings
        with ExitStack() as stack:
            admin = stack.enter_context(closing(open_admin(settings)))
            ensure_topics(admin, settings)
            self._follower.start(stop)
            sender = self._sender = stack.enter_context(closing(Sender(settings)))
            membership = stack.enter_context(closing(Membership(settings, admin, self._contexts.keys())))
            log.info("kafka_connected", servers=settings.servers, group=settings.group)
            try:
                self._serve(membership, sender, stop)
            finally:
                self._owned = self._sender = None
                end_all(self.threads.values(), self._drain_s if stop.is_set() else 0)
                self.threads = {}

    def _serve(self, membership: Membership, sender: Sender, stop: threading.Event) -> None:
        """Rides out errors for as long as the group would keep this member, as when a broker restarts."""
        well_at = time.monotonic()
        while not stop.is_set():
            try:
                membership.take_part()
                self._follow_group(membership, sender)
                well_at = time.monotonic()
            except KafkaError as error:
                if time.monotonic() - well_at > self._settings.session_timeout_s:
                    raise
                log.info("kafka_retrying", cause=cause_of(error))
                stop.wait(RECONNECT_S)

    def _follow_group(self, membership: Membership, sender: Sender) -> None:
        """Owners work on through a rebalance: most keep their network, and the rest are fenced."""
        owned = membership.owned()
        if owned is None:
            return
        self._owned = owned
        running = {name: thread for name, thread in self.threads.items() if not thread.over}
        failed, self.threads = (self.threads.keys() - running.keys()) & owned, running
        if failed:
            with closing(open_admin(self._settings)) as admin:
                ensure_topics(admin, self._settings)  # one may have been deleted
        for name in self.threads.keys() - owned:
            self.threads[name].stop()
        for name in self._contexts.keys() - owned:
            self._contexts[name].recover()  # it is another instance's to report on
        for name in sorted(owned - self.threads.keys()):
            self._take_up(name, membership, sender)

    def _take_up(self, network_id: str, membership: Membership, sender: Sender) -> None:
        with ExitStack() as undo:
            store = undo.enter_context(closing(KafkaStore(self._settings, network_id, self._follower.expect)))
            # Asked again after fencing: if the network is still ours, any later owner will fence us in turn.
            if network_id not in (membership.owned() or ()):
                return
            undo.pop_all()
        if store.fenced:
            # The broker can do it, so from now on a failure is a passing one and no reason to go without.
            self._settings = self._settings.model_copy(update={"fencing": "required"})
        open_inbox = partial(KafkaInbox, self._settings, network_id, self._contexts.keys(), sender)
        self.threads = {
            **self.threads,
            network_id: OwnerThread(self._contexts[network_id], store, open_inbox),
        }
