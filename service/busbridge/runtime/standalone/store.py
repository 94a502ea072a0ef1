"""This module gives the standalone service its store: SQLite in place of the topics."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.messages.commands import Command
from busbridge.messages.status import NetworkStatus
from busbridge.runtime.latest import MODELS, Document, LatestMessages
from busbridge.runtime.lifecycle.handover import adopted
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.stored import Packer, unpack

FILE_NAME = "busbridge.sqlite"
VERSION = 1
_TABLES = f"""
    CREATE TABLE IF NOT EXISTS states (network_id TEXT PRIMARY KEY, state BLOB NOT NULL);
    CREATE TABLE IF NOT EXISTS documents (topic TEXT, key TEXT, json TEXT NOT NULL, PRIMARY KEY (topic, key));
    CREATE TABLE IF NOT EXISTS commands (
        number INTEGER PRIMARY KEY AUTOINCREMENT, network_id TEXT NOT NULL, json TEXT NOT NULL
    );
    PRAGMA user_version = {VERSION};
"""


class Database:
    """This is the SQLite file of all networks. It is locked while open, so no second instance can use it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._lock = threading.Lock()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(self.path, timeout=1, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            raise InputError(folder, f"cannot hold the store: {error}") from error
        try:
            self._prepare()
        except InputError:
            self._connection.close()
            raise

    def _prepare(self) -> None:
        try:
            self._connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
            (version,) = self._connection.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise InputError(self.path, f"it has version {version}; this release reads version {VERSION}")
            self._connection.executescript(_TABLES)
        except sqlite3.Error as error:
            in_use = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
            cause = "another busbridge is using it; stop that one, or choose another --state-dir"
            raise InputError(self.path, cause if in_use else f"the store cannot be used: {error}") from error

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._connection:
            yield self._connection

    def state(self, network_id: str) -> State | None:
        with self.transaction() as sql:
            row = sql.execute("SELECT state FROM states WHERE network_id = ?", (network_id,)).fetchone()
        return unpack(row[0], f"{self.path}, network {network_id}") if row else None

    def documents(self) -> dict[tuple[str, str], Document]:
        with self.transaction() as sql:
            rows = sql.execute("SELECT topic, key, json FROM documents").fetchall()
        return {(topic, key): parse_document(MODELS[topic], text, self.path) for topic, key, text in rows}

    def add_command(self, command: Command) -> None:
        with self.transaction() as sql:
            row = (command.network_id, command.model_dump_json())
            sql.execute("INSERT INTO commands (network_id, json) VALUES (?, ?)", row)

    def commands(self, network_id: str) -> list[tuple[int, str]]:
        with self.transaction() as sql:
            query = "SELECT number, json FROM commands WHERE network_id = ? ORDER BY number"
            return sql.execute(query, (network_id,)).fetchall()

    def drop_commands(self, network_id: str, up_to: int) -> None:
        with self.transaction() as sql:
            sql.execute("DELETE FROM commands WHERE network_id = ? AND number <= ?", (network_id, up_to))

    def close(self) -> None:
        with self._lock:
            self._connection.close()


@dataclass
class LocalStore:
    """This is a network's `Store` without Kafka."""

    database: Database
    network_id: str
    latest: LatestMessages
    fenced: bool = True
    _packer: Packer = field(default_factory=Packer, init=False)

    def load(self, now: datetime) -> State:
        return self.database.state(self.network_id) or adopted(self.network_id, self.latest.view.plans, now)

    def write(self, state: State | None, status: NetworkStatus | None) -> None:
        changes: dict[tuple[str, str], Document | State | None] = {}
        if state:
            sent: dict[tuple[str, str], Document | None] = {(m.topic, m.key): m.body for m in state.outbox}
            self._store(state, sent)
            changes = {**sent, ("state", self.network_id): state}
        if status:
            changes["status", self.network_id] = status
        if changes:
            self.latest.update(changes)

    def _store(self, state: State, changes: dict[tuple[str, str], Document | None]) -> None:
        with self.database.transaction() as sql:
            sql.execute("REPLACE INTO states VALUES (?, ?)", (self.network_id, self._packer.pack(state)))
            for key, document in changes.items():
                if document is None:
                    sql.execute("DELETE FROM documents WHERE topic = ? AND key = ?", key)
                else:
                    sql.execute("REPLACE INTO documents VALUES (?, ?, ?)", (*key, document.model_dump_json()))

    def close(self) -> None:
        """The database outlives one network's owner."""
