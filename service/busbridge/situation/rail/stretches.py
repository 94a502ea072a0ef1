"""This module compares and joins runs of stations along a line."""

from collections.abc import Iterable, Sequence

from busbridge.railway.network.model import Pattern
from busbridge.railway.network.track import longest
from busbridge.situation.rules import Stops


def joined(stretches: Iterable[Stops], patterns: Sequence[Pattern]) -> list[Stops]:
    """Those that overlap or touch become one, if a train runs from end to end: two branches stay two."""
    apart = longest(stretches)
    for first in apart:
        for second in apart:
            both = _end_to_end(first, second) if first != second else None
            if both and any(both[0] in p.stations and both[-1] in p.stations for p in patterns):
                return joined([both, *apart], patterns)
    return apart


def unlooped(stretch: Stops) -> list[Stops]:
    """Cut in halves until none passes a station twice, as a bus line must not."""
    if len(set(stretch)) == len(stretch):
        return [stretch]
    middle = len(stretch) // 2
    return (
        [stretch[:1]] if len(stretch) == 2 else unlooped(stretch[: middle + 1]) + unlooped(stretch[middle:])
    )


def _end_to_end(first: Stops, second: Stops) -> Stops | None:
    for other in (second, second[::-1]):
        for head, tail in ((first, other), (other, first)):
            if tail[0] in head:
                both = head[: head.index(tail[0])] + tail
                if both[: len(head)] == head and len(set(both)) == len(both):
                    return both
    return None
