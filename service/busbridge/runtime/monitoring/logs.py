"""This module sets up one log for the service and its libraries, on standard error."""

import logging
import re
import sys
from dataclasses import dataclass

import structlog

from busbridge.settings.service import ServiceSettings

# Below these levels kafka-python logs its login exchange and each retry, and httpx logs URLs with their keys.
_LIBRARY_LEVELS = {
    "kafka": logging.CRITICAL,
    # Only here does it say why it cannot connect: a refused password, say.
    "kafka.net.manager": logging.WARNING,
    "httpx": logging.WARNING,
    "httpcore": logging.WARNING,
    "uvicorn": logging.WARNING,
}

WINDOW_S = 60
MOST_OWN = 60
MOST_OF_A_LIBRARY = 2
_ERROR_NAME = re.compile(r"\b[A-Z][A-Za-z]{1,40}Error\b")


@dataclass
class _Window:
    began: float
    lines: int = 0


class _RateLimit(logging.Filter):
    """Lets only so many warnings and errors of one kind through in a minute, so that none fills the disk.

    The next to pass says how many were left out. Lines of information are the audit trail, and all pass.
    """

    def __init__(self) -> None:
        super().__init__()
        self._runs: dict[object, _Window] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        own = record.msg if isinstance(record.msg, dict) else None
        kind = (own.get("event"), own.get("network")) if own else _origin(record)
        most = MOST_OWN if own else MOST_OF_A_LIBRARY
        run = self._runs.setdefault(kind, _Window(record.created))
        if not 0 <= record.created - run.began < WINDOW_S:
            if run.lines > most:
                (own or vars(record))["left_out"] = run.lines - most
            run.began, run.lines = record.created, 0
        run.lines += 1
        return run.lines <= most


def _origin(record: logging.LogRecord) -> object:
    """One line of a library reports many errors, and a dropped socket must not hide a refused password."""
    return record.pathname, record.lineno, *_ERROR_NAME.findall(record.getMessage())[:1]


def configure_logs(settings: ServiceSettings) -> None:
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and sys.stderr.isatty())
    stamps: list[structlog.typing.Processor] = [
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        # Plain tracebacks: the pretty ones print local variables, and so secrets.
        structlog.processors.format_exc_info,
    ]
    # Both renderers escape control characters, so feed text stays text.
    text = structlog.dev.ConsoleRenderer(
        colors=sys.stderr.isatty(), repr_native_str=True, exception_formatter=structlog.dev.plain_traceback
    )
    renderer = text if as_text else structlog.processors.JSONRenderer()
    handler = logging.StreamHandler(sys.stderr)
    foreign: list[structlog.typing.Processor] = [*stamps, structlog.stdlib.ExtraAdder(["left_out"])]
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processor=renderer, foreign_pre_chain=foreign))
    handler.addFilter(_RateLimit())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("busbridge").setLevel(settings.log_level.upper())
    for name, level in _LIBRARY_LEVELS.items():
        logging.getLogger(name).setLevel(level)
    structlog.configure(
        processors=[
            structlog.stdlib.filter_by_level,
            *stamps,
            structlog.stdlib.ProcessorFormatter.wrap_for_formatter,
        ],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
