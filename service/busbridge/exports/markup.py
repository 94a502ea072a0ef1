"""HTML templates in which every value is escaped."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from busbridge.exports import words
from busbridge.messages.words import counted


def templates_of(package: str) -> Environment:
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        clock=words.clock, whole=words.whole, minutes=words.minutes, percent=words.percent, counted=counted
    )
    environment.globals.update(zone_of=words.zone_of)
    return environment
