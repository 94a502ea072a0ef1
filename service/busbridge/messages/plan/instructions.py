"""This module defines an instruction: one thing for a dispatcher to say, to a depot or to some buses."""

from typing import Literal

from pydantic import AwareDatetime

from busbridge.messages.part import MessagePart

InstructionKind = Literal["call", "borrow", "change", "skip", "renew", "stand_down", "ready"]
GIVE_ORDERS: tuple[InstructionKind, ...] = ("call", "borrow", "change")


class Instruction(MessagePart):
    """An instruction is one call. Its buses all get the same line, first stop, direction and pattern."""

    number: int
    """From 1, in the order of passing on."""
    kind: InstructionKind
    """`call`: buses leave a depot. `borrow`: one leaves a regular route. `change`: buses that have orders
    get others. `skip`: a line no longer calls at a station, does so again, or takes other streets. `renew`:
    a borrowed bus is to go back at another time. `stand_down`: buses are no longer needed. `ready`: drivers
    go to their buses while the final plan is awaited; it is only in an incident's record."""
    text: str
    """What to say: "Cabot: 7 buses to Broadway, line A towards Harvard, one a minute"."""
    bus_ids: tuple[str, ...]
    """In the order of their first departures."""
    due_at: AwareDatetime
    """When to say it, unless trains are back by then."""
    depot: str | None = None
    """The depot that is called. Null for buses that are out."""
    line_id: str | None = None
    """The line that the buses are to work. Null when they stand down."""
    spacing_min: float | None = None
    """Between the first departures of buses from a depot. Null for one bus, and for buses that are out."""
