"""One log for the service and its libraries, on standard error."""

import logging
import sys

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


REPEAT_S = 30


class _Hush(logging.Filter):
    """Lets each kind of line through once in a while, since the library retries many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[int, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.created - self._last.get(record.lineno, 0) < REPEAT_S:
            return False
        self._last[record.lineno] = record.created
        return True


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
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processor=renderer, foreign_pre_chain=stamps))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("busbridge").setLevel(settings.log_level.upper())
    for name, level in _LIBRARY_LEVELS.items():
        logging.getLogger(name).setLevel(level)
    logging.getLogger("kafka.net.manager").filters = [_Hush()]
    structlog.configure(
        processors=[
            structlog.stdlib.filter_by_level,
            *stamps,
            structlog.stdlib.ProcessorFormatter.wrap_for_formatter,
        ],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
