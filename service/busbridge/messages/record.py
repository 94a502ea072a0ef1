"""This module defines an incident's record: what was chosen, what waits, and all that has happened."""

from datetime import datetime
from typing import Literal, Self

from pydantic import AwareDatetime

from busbridge.alerts.closures.model import Closure
from busbridge.messages.part import MessagePart
from busbridge.messages.plan.bus_hours import bus_hours
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering


class Signed(MessagePart):
    """This says who did something, and when."""

    by: str = ""
    """The name given with the command, which is not verified."""
    at: AwareDatetime


class Choice(Signed):
    """A choice is one thing that a dispatcher has decided about a plan."""

    id: str
    """What `undo` takes. A new choice replaces one with the same id."""
    text: str
    steering: Steering
    """This choice alone."""


class Proposal(MessagePart):
    """A proposal is a plan that waits for approval. It is no order, and is not on the plans topic."""

    number: int
    """Rises each time the plan is made again."""
    since: AwareDatetime
    reason: str
    goes_ahead_at: AwareDatetime | None = None
    closures: tuple[Closure, ...]
    """The incident's, as they were when it was made."""
    plan: Plan
    along: tuple[Plan, ...] = ()
    """Other incidents' revisions that make room for it. They go out only if it does."""
    outdated: bool = False
    """Orders have changed since it was made, so approving it has its lines planned again."""


class Approval(Signed):
    """An approval lets revisions go out, until they need more buses or the closure changes."""

    buses: int
    closures: tuple[Closure, ...]
    lines: tuple[tuple[str, ...], ...] = ()
    """The stops of the lines approved, while their orders are being brought up to date."""


class IssuedInstruction(Instruction):
    """This is an instruction that is still in force, with the buses that it is still for, and its marks.

    Its `number` is the one in the latest plan that lists it, or 0 if none does.
    """

    id: str
    """What `pass_on` takes."""
    incident_id: str
    revision: int
    """The one that gave rise to it."""
    issued_at: AwareDatetime
    action: str
    """`text` without those whom it is for."""
    waits_until: AwareDatetime | None = None
    """Set while a plan that may replace it is being made. It is not to be said until that fails to come."""
    marks: dict[str, Signed] = {}
    """By bus id, who passed it on."""

    @property
    def unmarked(self) -> tuple[str, ...]:
        return tuple(bus_id for bus_id in self.bus_ids if bus_id not in self.marks)


class Task(MessagePart):
    """A task is the next thing that one bus must be told, or else the last that it was."""

    bus_id: str
    depot: str | None = None
    kind: Literal["call", "change", "release"]
    revision: int
    """The one that gave rise to it."""
    due_at: AwareDatetime
    passed_on: Signed | None = None


class RevisionFigures(MessagePart):
    """These are the few figures that a record keeps of one revision of the plan."""

    number: int
    provisional: bool
    buses: int
    lines: int
    changes: tuple[str, ...] = ()
    mean_wait_min: float | None = None
    delay_min: float | None = None
    """Rider-minutes lost, as forecast from this revision on."""
    delay_without_buses_min: float | None = None


class Entry(Signed):
    """An entry is one thing that happened in an incident."""

    kind: Literal["alert", "revision", "held", "command", "refused", "ended"]
    text: str
    revision: RevisionFigures | None = None


class Record(MessagePart):
    """A record is all that is kept of one incident, beside its plan."""

    network_id: str
    incident_id: str
    title: str
    timezone: str | None = None
    alert_ids: tuple[str, ...] = ()
    """All that have announced it."""
    opened_at: AwareDatetime
    ended_at: AwareDatetime | None = None
    choices: tuple[Choice, ...] = ()
    """Those in force."""
    held: Proposal | None = None
    proposals: int = 0
    approval: Approval | None = None
    instructions: tuple[IssuedInstruction, ...] = ()
    """Those in force, in the order of passing on."""
    tasks: tuple[Task, ...] = ()
    """The same, bus by bus. Both are read from the network's account whenever a record is shown."""
    most_buses: int = 0
    bus_hours: float = 0
    """As ordered, from each bus setting off to the end of its last trip, up to `counted_until`."""
    counted_until: AwareDatetime
    first_forecast: Entry | None = None
    """The first final revision that had one. It looks ahead over the whole outage."""
    entries: tuple[Entry, ...] = ()
    entries_dropped: int = 0
    """A long incident keeps its first entries and its latest."""

    def counted_to(self, plan: Plan | None, now: datetime) -> Self:
        """`plan` is the one that has been in force since the last count."""
        hours = self.bus_hours + bus_hours(plan, self.counted_until, now)
        return self.replace(bus_hours=hours, counted_until=max(now, self.counted_until))
