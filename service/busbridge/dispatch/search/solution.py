"""What the search varies: a list of instructions. And what it starts from: a design."""

from typing import NamedTuple

from busbridge.dispatch.evaluation.arrays import NONE

SPACINGS_S = (0, 30, 60, 90, 120, 180, 240, 300, 360, 480, 600, 720, 900, 1200, 1800)
"""Those that can be said."""
DELAYS_MIN = (0, 2, 4, 6, 8, 10, *range(15, 65, 5))


class EncodedInstruction(NamedTuple):
    """An instruction in numbers: so many buses of one pool, to one line, first stop and pattern."""

    pool: int
    buses: int
    line: int
    """NONE stands them down. `place` is then a station, and those farthest from it go."""
    way: int = 0
    place: int = 0
    """These two are where their first trips begin."""
    outbound_from: int = 0
    inbound_from: int = 0
    """The place at which each later trip that way begins. NONE: they run that way empty."""
    trips: int = NONE
    """They go home after so many. NONE: they keep going."""
    delay_min: int = 0
    """It is said no sooner than this, and not at all if trains are back by then."""
    spacing_s: int = 0
    """Between first departures. Buses that are out already go as they come free."""


Solution = tuple[EncodedInstruction, ...]
"""In the order of passing on. Buses that it does not name keep the orders that their drivers have."""


class LineShare(NamedTuple):
    """One line of a design."""

    line: int
    buses: int
    empty_way: int = NONE
    """The way on which its buses run empty, if any."""


LineDesign = tuple[LineShare, ...]
