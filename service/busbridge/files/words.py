"""This module writes counts and lists in English."""

from collections.abc import Sequence


def counted(number: float, noun: str) -> str:
    whole = round(number)
    return f"{whole:,} {noun}{'' if whole == 1 else 'es' if noun.endswith('s') else 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    names = [*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else names
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
