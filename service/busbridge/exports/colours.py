"""This module chooses the colours of bus lines, the same on the board and in every export."""

from busbridge.messages.plan.model import Plan

# Each carries white text, and stands out from both a light and a dark map.
PALETTE = ("0B6BCB", "9C3FB5", "0B7F6B", "A85F00", "C2307A", "5B62D6", "5C7A0A", "667085")


def line_colours(plan: Plan) -> dict[str, str]:
    """By line id. The colour follows the line's code, so that it too lasts from revision to revision."""
    colours: dict[str, str] = {}
    for line in sorted(plan.lines, key=lambda line: line.code):
        own = (sum(map(ord, line.code)) - ord("A")) % len(PALETTE)
        free = (colour for colour in PALETTE[own:] + PALETTE[:own] if colour not in colours.values())
        colours[line.id] = next(free, PALETTE[own])
    return colours
