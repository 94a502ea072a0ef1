"""This module loads HTML templates in which every value is escaped."""

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from busbridge.messages.clock import clock, countdown, zone_named
from busbridge.messages.wording import forecast, loans, other_ways, plan, tables
from busbridge.messages.words import counted, listed, minutes, percent, whole

_STYLE = files("busbridge.exports").joinpath("templates/print.css").read_text(encoding="utf-8")

STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"
"""What a Content-Security-Policy must allow for printable pages to keep their look."""
_WORDING = {"forecast": forecast, "loans": loans, "other_ways": other_ways, "plan": plan, "tables": tables}


def templates_of(package: str) -> Environment:
    """The templates of a package. They call the modules of `messages.wording` as `wording.MODULE`."""
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (clock, countdown, counted, listed, minutes, percent, whole)
    environment.filters.update({each.__name__: each for each in filters})
    environment.globals.update(zone_named=zone_named, wording=_WORDING)
    return environment


_TEMPLATES = templates_of("busbridge.exports")


def printable(template: str, **values: object) -> bytes:
    """One HTML file that needs nothing else."""
    return (
        _TEMPLATES.get_template(template).render(style=_STYLE, style_source=STYLE_SOURCE, **values).encode()
    )
