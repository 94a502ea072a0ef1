"""This module words an error for the log, and tells expected ones from bugs, which get a traceback."""

import sqlite3

from kafka.errors import KafkaError

from busbridge.errors import InputError

EXPECTED = (InputError, KafkaError, OSError, sqlite3.Error)


def cause_of(error: Exception) -> str:
    return str(error) if isinstance(error, EXPECTED) and str(error) else repr(error)


def as_bug(error: Exception) -> Exception | None:
    return None if isinstance(error, EXPECTED) else error


def input_fault(error: Exception) -> str:
    """Why a feed or a record could not be read, without naming it."""
    return error.cause if isinstance(error, InputError) else f"internal error: {error!r}"
