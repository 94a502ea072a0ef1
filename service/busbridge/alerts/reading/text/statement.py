"""This module defines a statement: one thing that an alert says."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from busbridge.railway.network.model import Station

if TYPE_CHECKING:
    from busbridge.alerts.reading.text.headings import Heading
    from busbridge.alerts.reading.text.mentions import Sentence
    from busbridge.alerts.reading.text.stretches import Stretch

OUTAGES = frozenset({"no_trains", "not_stopping", "closed", "express", "only_running"})
RUNNING = frozenset({"running", "only_running", "in_sections"})


@dataclass(eq=False)
class Statement:
    """A statement is one cue, such as "no trains", with the places and qualifiers that belong to it."""

    kind: str
    """The list in the wording that its cue comes from, or `unknown` for a stretch with no cue."""
    cue: range
    """Where in the sentence the cue is."""
    sentence: Sentence
    stretches: list[Stretch] = field(default_factory=list)
    stations: tuple[str, ...] = ()
    clause: range = range(0)
    """The words of the sentence that are this statement's and no other's."""
    vague: bool = False
    """It gives a place that is neither a stretch nor known stations."""
    about_facility: bool = False
    marks: frozenset[str] = frozenset()
    """The kinds of phrase that qualify it, such as `some_trains` and `maybe`."""
    headings: tuple[Heading, ...] = ()
    line_names: tuple[str, ...] = ()
    given_as_cause: bool = False
    """It is the background to something else, as in "During the closure between A and B"."""
    stations_counted: int | None = None
    """As in "five stations between A and B", which tells whether A and B are among them."""
    opens_alert: bool = False
    """It is in the first sentence that says anything, and so is no footer."""

    @property
    def destinations(self) -> list[Station]:
        return [heading for heading in self.headings if isinstance(heading, Station)]

    @property
    def places(self) -> frozenset[frozenset[str]]:
        """The ends of each of its stretches, else its stations."""
        ends = [s.first + s.last for s in self.stretches] or [self.stations]
        return frozenset(frozenset(stations) for stations in ends if stations)

    @property
    def bare(self) -> bool:
        return not (self.stretches or self.stations or self.vague)
