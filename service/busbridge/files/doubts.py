"""This module holds what a file leaves open, with the settings that would settle it."""

from collections.abc import Sequence
from dataclasses import dataclass

from busbridge.errors import InputError


@dataclass(frozen=True)
class Suggestion:
    """A suggestion names a setting, and the values that it may need."""

    path: tuple[str, ...]
    """Such as `("demand", "columns", "trips")`."""
    values: tuple[object, ...]
    """The likeliest first. There are none where only the agency can know."""


@dataclass(frozen=True)
class Doubt:
    """A doubt is a warning about something that was guessed, left out or found unlikely."""

    text: str
    suggestions: Sequence[Suggestion] = ()


@dataclass(frozen=True)
class Findings:
    """These say how a file was understood, in a few sentences, and what was doubted."""

    account: str = ""
    doubts: tuple[Doubt, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(doubt.text for doubt in self.doubts))


class UnsettledError(InputError):
    """A file cannot be used until a setting says how to read it."""

    def __init__(self, source: object, cause: str, suggestions: Sequence[Suggestion] = ()) -> None:
        super().__init__(source, cause)
        self.suggestions = suggestions
