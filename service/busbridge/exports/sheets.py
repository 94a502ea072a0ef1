"""Driver sheets: one printable page a bus, in one HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from busbridge.exports.markup import templates_of
from busbridge.exports.trips import duties_of
from busbridge.messages.plan.model import Plan

_TEMPLATES = templates_of("busbridge.exports")
_STYLE = files("busbridge.exports").joinpath("templates/sheets.css").read_text(encoding="utf-8")

STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"
"""What a Content-Security-Policy must allow for the sheets to keep their look."""


def driver_sheets(plans: Sequence[Plan]) -> bytes:
    duties = [duty for plan in plans for duty in duties_of(plan)]
    template = _TEMPLATES.get_template("sheets.html")
    return template.render(duties=duties, style=_STYLE, style_source=STYLE_SOURCE).encode()
