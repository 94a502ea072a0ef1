"""HTML templates in which every value is escaped."""

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from busbridge.exports import loans
from busbridge.messages.clock import clock, countdown, zone_named
from busbridge.messages.wording.loans import leaving_words, return_words
from busbridge.messages.words import counted, listed, minutes, percent, whole

_STYLE = files("busbridge.exports").joinpath("templates/print.css").read_text(encoding="utf-8")

STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"
"""What a Content-Security-Policy must allow for printable pages to keep their look."""


def templates_of(package: str) -> Environment:
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        listed=listed,
        countdown=countdown,
        clock=clock,
        whole=whole,
        minutes=minutes,
        percent=percent,
        counted=counted,
    )
    environment.globals.update(zone_named=zone_named)
    environment.globals.update(
        leaving_words=leaving_words, return_words=return_words, route_losses=loans.route_losses
    )
    return environment


_TEMPLATES = templates_of("busbridge.exports")


def printable(template: str, **values: object) -> bytes:
    """One HTML file that needs nothing else."""
    return (
        _TEMPLATES.get_template(template).render(style=_STYLE, style_source=STYLE_SOURCE, **values).encode()
    )
