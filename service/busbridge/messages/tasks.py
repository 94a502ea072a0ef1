"""Which buses must be told something after a revision."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.record import Signed, Task

PRESUMED_CALLED = timedelta(minutes=1)
"""A call that has been due for so long may have been made without being marked."""
RELEASE_KEPT = timedelta(minutes=30)
_WAVE = timedelta(minutes=15)


def tasks_after(tasks: Sequence[Task], before: Plan | None, plan: Plan, now: datetime) -> tuple[Task, ...]:
    """A mark lasts for as long as the order that was passed on."""
    known = {task.bus_id: task for task in tasks}
    ordered = {order.bus_id: order for order in before.assignments} if before else {}
    told = {bus_id for bus_id in ordered if bus_id not in known or _may_know(known[bus_id], now)}
    after = {}
    for order in plan.assignments:
        old = known.get(order.bus_id)
        if old and order.bus_id in ordered and order.unchanged:
            # The same order may fall into another wave.
            due_at = max(now, called_at(plan, order) or now) if old.due_at > now else old.due_at
            after[order.bus_id] = old.model_copy(update={"due_at": due_at})
        else:
            after[order.bus_id] = _task(order, plan, order.bus_id in told, now)
    for order in (order for bus_id, order in ordered.items() if bus_id in told and bus_id not in after):
        after[order.bus_id] = Task(
            bus_id=order.bus_id, depot=order.depot, kind="release", revision=plan.revision, due_at=now
        )
    owed = (task for task in tasks if task.kind == "release" and not task.passed_on)
    return (*after.values(), *(t for t in owed if t.bus_id not in after and now - t.due_at < RELEASE_KEPT))


def called_at(plan: Plan, order: Assignment) -> datetime | None:
    """A depot is called once for a whole wave, whose buses then leave at their own times."""
    waves = plan.forecast.waves if plan.forecast else ()
    if (own := order.call_at) is None:
        return None
    return max((wave.at for wave in waves if wave.at <= own < wave.at + _WAVE), default=own)


def marked(
    tasks: Sequence[Task], bus_ids: Collection[str], revision: int, mark: Signed | None
) -> tuple[Task, ...]:
    """An order that has changed since the revision that the dispatcher saw is still to be passed on."""
    return tuple(
        task.model_copy(update={"passed_on": mark})
        if task.bus_id in bus_ids and task.revision <= revision
        else task
        for task in tasks
    )


def _may_know(task: Task, now: datetime) -> bool:
    return task.kind == "change" or task.passed_on is not None or task.due_at + PRESUMED_CALLED <= now


def _task(order: Assignment, plan: Plan, told: bool, now: datetime) -> Task:
    changes = told or order.continues or order.leave_from is not None
    return Task(
        bus_id=order.bus_id,
        depot=order.depot,
        kind="change" if changes else "call",
        revision=plan.revision,
        due_at=now if changes else max(now, called_at(plan, order) or order.leave_at or now),
    )
