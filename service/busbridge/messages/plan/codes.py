"""This module gives lines the letters by which a control room calls them."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count, product

from busbridge.messages.plan.model import PlanLine

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
"""No I or O, which read as digits."""


def with_codes(
    lines: Sequence[PlanLine], before: Sequence[PlanLine], taken: Collection[str]
) -> list[PlanLine]:
    """A line that stays keeps its code; a new one gets a code that is not `taken`."""
    kept = {line.id: line.code for line in before if line.code}
    fresh = (code for code in _codes() if code not in taken and code not in kept.values())
    return [line.replace(code=kept.get(line.id) or next(fresh)) for line in lines]


def _codes() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(_LETTERS, repeat=length))
