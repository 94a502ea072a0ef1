"""A plan's orders as work to be done: what is due now, what comes next, and what has been passed on."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.exports.trips import Duty
from busbridge.messages.plan.model import PlanLine
from busbridge.messages.record import Signed, Task

STAYS_ON_TOP = timedelta(minutes=10)
"""A control room that marks nothing must still see new orders apart from old ones."""
_KINDS = ("change", "release", "call")
"""Buses on the road come first: each minute takes them further the wrong way."""


@dataclass(frozen=True)
class Batch:
    """One call to one depot."""

    kind: str
    depot: str | None
    bus_ids: Sequence[str]
    duties: Sequence[Duty]
    due_at: datetime
    passed_on: Signed | None

    @property
    def lines(self) -> list[tuple[PlanLine, int]]:
        return sorted(Counter(duty.line for duty in self.duties).items(), key=lambda item: item[0].code)


@dataclass(frozen=True)
class Work:
    due: Sequence[Batch]
    earlier: Sequence[Batch]
    """Due long ago, and never marked."""
    later: Sequence[Batch]
    passed_on: Sequence[Batch]

    @property
    def next(self) -> list[Batch]:
        return [batch for batch in self.later if batch.due_at == self.later[0].due_at]

    @staticmethod
    def buses(batches: Iterable[Batch], kind: str | None = None) -> int:
        return sum(len(batch.bus_ids) for batch in batches if kind in (None, batch.kind))


def work_of(tasks: Sequence[Task], duties: Sequence[Duty], now: datetime) -> Work:
    """A call is due from the start of its minute, which is all that the page's clock shows."""
    by_bus = {duty.order.bus_id: duty for duty in duties}
    unmarked = [task for task in tasks if not task.passed_on]
    due = [task for task in unmarked if _minute(task.due_at) <= now]
    later = [task for task in unmarked if _minute(task.due_at) > now]
    return Work(
        due=_batches((task for task in due if now - task.due_at <= STAYS_ON_TOP), by_bus),
        earlier=_batches((task for task in due if now - task.due_at > STAYS_ON_TOP), by_bus),
        later=[
            batch
            for minute in sorted({_minute(task.due_at) for task in later})
            for batch in _batches((task for task in later if _minute(task.due_at) == minute), by_bus)
        ],
        passed_on=_batches((task for task in tasks if task.passed_on), by_bus),
    )


def _batches(tasks: Iterable[Task], duties: Mapping[str, Duty]) -> list[Batch]:
    groups: dict[tuple[str, str | None, Signed | None], list[Task]] = defaultdict(list)
    for task in sorted(tasks, key=lambda task: (_KINDS.index(task.kind), task.depot or "")):
        groups[task.kind, task.depot, task.passed_on].append(task)
    return [
        Batch(
            kind=kind,
            depot=depot,
            bus_ids=[task.bus_id for task in own],
            duties=[duties[task.bus_id] for task in own if task.bus_id in duties],
            due_at=_minute(max(task.due_at for task in own)),
            passed_on=passed_on,
        )
        for (kind, depot, passed_on), own in groups.items()
    ]


def _minute(moment: datetime) -> datetime:
    return moment.replace(second=0, microsecond=0)
