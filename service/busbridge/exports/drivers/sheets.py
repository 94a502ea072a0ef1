"""This module writes driver sheets: the instructions to tick off, and a page for each line and bus."""

from collections.abc import Sequence

from busbridge.exports.drivers.lettering import kerb_words
from busbridge.exports.drivers.routes import route_pages
from busbridge.exports.markup import printable
from busbridge.exports.trips import duties_in_turn
from busbridge.messages.plan.grouping import instructions_of
from busbridge.messages.plan.model import Plan


def driver_sheets(plans: Sequence[Plan]) -> bytes:
    lists = [(plan, own) for plan in plans if (own := instructions_of(plan))]
    routes, duties = list(route_pages(plans)), duties_in_turn(plans)
    return printable("sheets.html", lists=lists, routes=routes, duties=duties, kerb_words=kerb_words)
