"""This module defines all that a network's owner knows. It is stored whole, so that another can carry on."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import AwareDatetime, BaseModel

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure, Reading
from busbridge.dispatch.account.account import Account
from busbridge.messages.lessons import Teaching
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Proposal, Record
from busbridge.messages.review import Review


@dataclass(frozen=True)
class SnapshotTimes:
    """These are the times that give a snapshot its place among the others."""

    made_at: AwareDatetime | None
    """From its header."""
    sent_at: AwareDatetime
    """By the wall clock, when it was put on the topic or fetched."""

    def before(self, other: "SnapshotTimes") -> bool:
        if self.made_at and other.made_at and self.made_at != other.made_at:
            return self.made_at < other.made_at
        return self.sent_at < other.sent_at


@dataclass(frozen=True)
class FeedState:
    """This is what is known of the alert feed: when it was last heard, and whether it is well."""

    last: SnapshotTimes | None = None
    heard_at: AwareDatetime | None = None
    empty_since: AwareDatetime | None = None
    first_empty: SnapshotTimes | None = None
    fault: str | None = None
    """What has gone wrong since the last good snapshot."""
    stamped_at: AwareDatetime | None = None
    """When the time in the header last moved."""
    frozen: bool = False


@dataclass(frozen=True)
class KnownAlert:
    """This is an alert that matters, with what a dispatcher has said about it."""

    reading: Reading
    closures: tuple[Closure, ...]
    """Those acted on: the reading's, a dispatcher's, or the last sure ones while the alert is in review."""
    ruling: Literal["confirmed", "dismissed"] | None = None
    stood_down: tuple[AwareDatetime, ...] = ()
    """A moment within each spell that a dispatcher has ended."""


@dataclass(frozen=True)
class DepartedAlert:
    """This is an alert that has left the feed, kept in case it returns."""

    known: KnownAlert
    at: AwareDatetime


@dataclass(frozen=True)
class Failure:
    """A failure says why an incident could not be planned, and how often that has been tried."""

    cause: str
    attempts: int


@dataclass(frozen=True)
class TrackedIncident:
    """This is an incident in force or soon to begin, with how far its planning has come."""

    incident: Incident
    plan: Plan | None = None
    """The last one published."""
    settled: bool = False
    """Its plan is final and answers the closure, the fleet and the inputs as they now are."""
    changed_at: AwareDatetime | None = None
    """When the closure last changed, until a final plan answers that."""
    answered: bool = False
    """Some plan has answered that change."""
    failure: Failure | None = None
    not_before: AwareDatetime | None = None
    previewed: tuple[tuple[str, ...], ...] = ()
    """The stops of the lines that a dispatcher was shown for a command, until a final plan answers it."""


@dataclass(frozen=True)
class EndedIncident:
    """This is an incident that has ended, and whose last plan is still on the topic."""

    alert_ids: tuple[str, ...]
    revision: int
    ended_at: AwareDatetime
    last: TrackedIncident | None = None
    """As it was, with its last active plan, for as long as it could resume."""
    unfinished: Plan | None = None
    """Its ended plan, while that leaves out the buses that another incident may take."""


@dataclass(frozen=True)
class PlanningJob:
    """A job is the solve that should be running."""

    number: int
    at: AwareDatetime
    due: tuple[str, ...]
    urgent: bool
    """Riders are waiting on it, so a provisional plan is wanted."""
    without_held: bool = False
    """It plans as if what is held for approval did not exist, so that its plans can go out meanwhile."""


@dataclass(frozen=True)
class Notice:
    """A notice is a sentence that the board shows for a while, such as why a command was refused."""

    text: str
    at: AwareDatetime


@dataclass(frozen=True)
class Message:
    """A message is a plan or a review to publish, or to take off its topic."""

    topic: Literal["plans", "reviews"]
    key: str
    body: Plan | Review | None
    """None is a tombstone."""


class State(BaseModel):
    """This is the state of one network. Its parts are frozen, and only a `Draft` changes a copy of it."""

    version: Literal[2] = 2
    network_id: str
    feed: FeedState = FeedState()
    alerts: dict[str, KnownAlert] = {}
    texts: dict[str, dict[str, Any]] = {}
    """By id, those alerts as a lesson would keep them."""
    teaching: Teaching = Teaching()
    departed: dict[str, DepartedAlert] = {}
    incidents: dict[str, TrackedIncident] = {}
    retired: dict[str, EndedIncident] = {}
    records: dict[str, Record] = {}
    """Of every incident, and of those that have ended for as long as they are retained."""
    reviews: dict[str, Review] = {}
    withdrawn: dict[str, AwareDatetime] = {}
    """When each withdrawn review was, until it is tombstoned."""
    buses: int | None = None
    account: Account = Account()
    buses_freed: bool = False
    """Buses have come free, and have not yet been offered to the incidents."""
    inputs: str = ""
    """A digest of the files and settings that the plans rest on."""
    command_ids: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    job: PlanningJob | None = None
    jobs_started: int = 0
    incidents_opened: int = 0
    outbox: tuple[Message, ...] = ()
    """To publish, in order. Stored before it is sent, so that a crash between the two loses nothing."""

    def plans(self) -> dict[str, Plan]:
        return {name: tracked.plan for name, tracked in self.incidents.items() if tracked.plan}

    def shown_records(self) -> list[Record]:
        """Each with what the account says is to be passed on."""
        account = self.account
        return [
            record.replace(instructions=account.instructions(name), tasks=account.tasks(name))
            for name, record in self.records.items()
        ]

    def held(self) -> dict[str, Proposal]:
        return {name: record.held for name, record in self.records.items() if record.held}
