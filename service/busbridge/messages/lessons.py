"""This module holds a network's lessons, as its owner stores them and the board shows them."""

from collections.abc import Mapping

from busbridge.alerts.lessons.model import Lesson
from busbridge.messages.part import MessagePart


class Teaching(MessagePart):
    """A network's teaching is its lessons, and those that a dispatcher's decisions could become."""

    taught: dict[str, Lesson] = {}
    """By name, those that were taught or loaded on the board."""
    filed: dict[str, Lesson] = {}
    """By name, those of the file in the settings."""
    withdrawn: frozenset[str] = frozenset()
    """The names of the file's lessons that are not to be used."""
    offers: dict[str, Lesson] = {}
    """By alert id, each recent decision as a lesson."""

    def in_force(self, filed: Mapping[str, Lesson] | None = None) -> dict[str, Lesson]:
        """`filed` is the file as it now is, which may be newer than what is stored."""
        from_file = self.filed if filed is None else filed
        return {
            name: lesson for name, lesson in from_file.items() if name not in self.withdrawn
        } | self.taught
