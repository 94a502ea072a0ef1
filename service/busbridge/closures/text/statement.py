"""One thing that an alert says."""

from dataclasses import dataclass, field

from busbridge.closures.text.headings import Heading
from busbridge.closures.text.mentions import Stretch

OUTAGES = frozenset({"no_trains", "not_stopping", "closed", "express", "only_running"})


@dataclass
class Statement:
    kind: str
    """The list in the profile's wording that its cue comes from."""
    cue: range
    """Where in the sentence the cue is."""
    stretches: list[Stretch] = field(default_factory=list)
    stations: tuple[str, ...] = ()
    vague: bool = False
    """It gives a place that is neither a stretch nor known stations."""
    about_facility: bool = False
    marks: frozenset[str] = frozenset()
    """The kinds of phrase that qualify it, such as `some_trains` and `maybe`."""
    headings: tuple[Heading, ...] = ()
    line_names: tuple[str, ...] = ()

    @property
    def bare(self) -> bool:
        return not (self.stretches or self.stations or self.vague)
