"""This module opens the terminal so that feed text is never read as markup or as control codes."""

from rich.console import Console


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)
