"""Driver sheets: one printable page a bus."""

from collections.abc import Sequence

from busbridge.exports.markup import printable
from busbridge.exports.trips import duties_of
from busbridge.messages.plan.model import Plan


def driver_sheets(plans: Sequence[Plan]) -> bytes:
    return printable("sheets.html", duties=[duty for plan in plans for duty in duties_of(plan)])
