"""Driver sheets: the instructions to tick off, and then one printable page a bus."""

from collections.abc import Sequence

from busbridge.exports.markup import printable
from busbridge.exports.trips import duties_in_turn
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.model import Plan


def driver_sheets(plans: Sequence[Plan]) -> bytes:
    lists = [(plan, own) for plan in plans if (own := instructions_of(plan))]
    return printable("sheets.html", lists=lists, duties=duties_in_turn(plans))
