"""Lists, for sentences about what was read."""

from collections.abc import Sequence


def listed(items: Sequence[str], most: int = 8) -> str:
    """`A`, `A and B`, `A, B and C`, or `A, B and 5 more`."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
