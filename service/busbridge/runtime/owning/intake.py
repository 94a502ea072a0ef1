"""This module turns records into events. What cannot be read is rejected, and the rest goes on."""

from collections.abc import Iterable
from functools import partial

from busbridge.alerts.closures.declared import check_closure
from busbridge.alerts.closures.questions import with_track_questions
from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.model import Snapshot
from busbridge.alerts.lessons.model import teachable
from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.messages.commands import MAX_COMMAND_BYTES, Command, Confirm, Declare
from busbridge.planning.planner import Planner
from busbridge.runtime.causes import input_fault
from busbridge.runtime.clock import Clock
from busbridge.runtime.lifecycle.backlog import Backlog
from busbridge.runtime.lifecycle.events import CommandGiven, Event, FeedFailed, SnapshotRead
from busbridge.runtime.lifecycle.state import SnapshotTimes
from busbridge.runtime.monitoring.reporter import Reporter
from busbridge.runtime.owning.foreign_snapshots import check_belongs
from busbridge.runtime.ports import Inbox, InboxRecord


class Intake:
    """An intake turns one batch of records into events."""

    def __init__(self, inbox: Inbox, planner: Planner, clock: Clock, reporter: Reporter) -> None:
        self._inbox = inbox
        self._planner = planner
        self._clock = clock
        self._reporter = reporter
        self._backlog: Backlog[tuple[Snapshot, InboxRecord]] = Backlog()
        self._commands: list[CommandGiven] = []
        self._trouble: FeedFailed | None = None

    def add(self, item: InboxRecord | FeedFailed) -> None:
        if isinstance(item, FeedFailed):
            self._trouble = item
            self._reporter.feed_failed(item.cause)
            return
        try:
            self._add_record(item)
        except Exception as error:  # even a bug must not stop the records behind this one
            self._reject(item, error)

    def events(self) -> list[Event]:
        """Snapshots first, so that a command meets the alerts as they now are."""
        self._reporter.superseded(self._backlog.superseded)
        heard = list(self._heard())
        commands = sorted(self._commands, key=lambda commanded: commanded.command.issued_at)
        return [*heard, *([self._trouble] if self._trouble else []), *commands]

    def _add_record(self, record: InboxRecord) -> None:
        if record.kind == "stray":
            raise InputError("key", "the key names no configured network")
        if record.kind == "command":
            self._commands.append(self._commanded(record))
            return
        snapshot = decode_snapshot(record.value, "snapshot", self._planner.settings.alerts)
        if not record.vouched_for:
            # Before the backlog, where it would supersede this network's own.
            named = record.key not in (None, b"", self._planner.settings.network_id.encode())
            read = partial(self._planner.reader.read, snapshot, self._clock.when(record.sent_at))
            check_belongs(snapshot, self._planner.network, read, keyed_otherwise=named)
        self._backlog.add(snapshot, SnapshotTimes(snapshot.timestamp, record.sent_at), (snapshot, record))
        self._trouble = None

    def _heard(self) -> Iterable[SnapshotRead]:
        for stamp, (snapshot, record) in self._backlog.in_order():
            at = self._clock.when(stamp.sent_at)
            try:
                read = self._planner.reader.read(snapshot, at)
                readings = tuple(with_track_questions(self._planner.network, read, self._clock.now()))
            except Exception as error:
                self._reject(record, error)
                continue
            frozen_after_s = self._planner.settings.feed.frozen_after_s
            texts = teachable(snapshot.alerts, read)
            yield SnapshotRead(
                stamp, at, readings, snapshot.differential, snapshot.deleted, frozen_after_s, texts
            )

    def _commanded(self, record: InboxRecord) -> CommandGiven:
        if len(record.value) > MAX_COMMAND_BYTES:
            raise InputError("command", f"larger than {MAX_COMMAND_BYTES} bytes")
        command = parse_document(Command, record.value, "command")
        if command.network_id != self._planner.settings.network_id:
            raise InputError("command", "it is for another network")
        try:
            for closure in command.action.closures if isinstance(command.action, Confirm | Declare) else ():
                check_closure(self._planner.network, closure)
        except InputError as error:
            return CommandGiven(command, error.cause)
        return CommandGiven(command)

    def _reject(self, record: InboxRecord, error: Exception) -> None:
        cause = input_fault(error)
        self._inbox.reject(record, cause)
        self._reporter.rejected(record, cause, None if isinstance(error, InputError) else error)
        if record.kind == "snapshot":
            self._trouble = FeedFailed(cause)
