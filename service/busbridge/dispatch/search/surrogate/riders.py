"""These are the surrogate's riders. They choose as in the full evaluation, but a queue is one figure.

Each function returns rider-minutes of delay. A rider is charged the time beyond the train's on moving, so
nothing is owed when trains return. One who changes is charged the best way onward, and gets that back on
joining the next queue.
"""

from busbridge.dispatch.evaluation.arrays import NEVER, NONE, OutageArrays
from busbridge.dispatch.evaluation.ways import JOURNEY, NEXT_JOURNEY
from busbridge.dispatch.search.surrogate.arrays import FlowWorkspace, StepArrays

_LONGEST_DETOUR = 4
"""In walks and trains."""
_THROTTLE = 0.35
"""How much of a full station's excess is turned away in the next step. More, and the crowd swings."""


def start_riders(outage: OutageArrays, work: FlowWorkspace) -> int:
    """Returns how many rows of `FlowWorkspace.onward` there are."""
    ways, becomes, count = work.ways, work.becomes, 0
    for here in range(len(outage.room)):
        for goal in range(outage.goals):
            journey = here * outage.goals + goal
            work.lost_min[journey] = ways.best_min[here, goal] - outage.train_min[journey]
            work.queue[journey], work.due[journey] = outage.queued[len(outage.queued) - 1, journey], 0.0
            work.admitted[journey], becomes[journey] = 1.0, NONE
    for n in range(ways.detour_count[0]):
        becomes[ways.detours[n, JOURNEY]] = ways.detours[n, NEXT_JOURNEY]
    for n in range(ways.detour_count[0]):
        end = ways.detours[n, NEXT_JOURNEY]
        for _ in range(_LONGEST_DETOUR):
            end = end if becomes[end] == NONE else becomes[end]
        if ways.going_loses_min[end] == NEVER:
            work.onward[count, JOURNEY], work.onward[count, NEXT_JOURNEY] = ways.detours[n, JOURNEY], end
            count += 1
    return count


def arrive(outage: OutageArrays, steps: StepArrays, step: int, onward: int, work: FlowWorkspace) -> float:
    new, lost_min, loses_min, delay_min = work.new, work.lost_min, work.ways.going_loses_min, 0.0
    factor, remaining_min, at_first = steps.demand[step], steps.remaining_min[step], 1.0 * (step == 0)
    for journey in range(len(new)):
        new[journey] = outage.rate[journey] * factor + outage.waiting[journey] * at_first + work.due[journey]
        delay_min -= work.due[journey] * lost_min[journey]
        work.due[journey] = 0.0
    for n in range(onward):
        journey, end = work.onward[n, JOURNEY], work.onward[n, NEXT_JOURNEY]
        if loses_min[journey] < remaining_min:
            new[end] += new[journey]
            delay_min -= new[journey] * lost_min[end]
    for journey in range(len(new)):
        going = new[journey] * (loses_min[journey] < remaining_min)
        staying = (new[journey] - going) * work.admitted[journey]
        turned_away = new[journey] - going - staying
        delay_min += going * lost_min[journey] + turned_away * steps.giving_up_min[journey]
        new[journey] = staying
    for journey in range(len(new)):
        work.left[journey] = work.queue[journey] + new[journey]
    return delay_min


def wait_or_leave(outage: OutageArrays, steps: StepArrays, step: int, work: FlowWorkspace) -> float:
    """After the step's buses."""
    patience_min, span_min, delay_min, everyone = outage.patience_min[0], steps.span_min[step], 0.0, 0.0
    per_min = 1 / span_min
    for journey in range(len(work.left)):
        kept = min(work.left[journey], work.new[journey] * per_min * (patience_min[journey] + 1))
        delay_min += (work.left[journey] - kept) * steps.giving_up_min[journey]
        delay_min += (work.queue[journey] + kept) * 0.5 * span_min
        work.queue[journey] = kept
        everyone += kept
    for here in range(len(outage.room)):
        if everyone > outage.room[here] or work.admitted[here * outage.goals] < 1:
            delay_min += _overflow(outage, steps, here, span_min, work)
    return delay_min


def _overflow(
    outage: OutageArrays, steps: StepArrays, here: int, span_min: float, work: FlowWorkspace
) -> float:
    """Riders whom no bus takes fill a station for the others too, so the next step admits fewer of all."""
    first, room, crowd, coming, delay_min = here * outage.goals, outage.room[here], 1e-9, 1e-9, 0.0
    for journey in range(first, first + outage.goals):
        crowd += work.queue[journey]
        coming += work.new[journey]
    if crowd > room or work.admitted[first] < 1:
        admitted, over = work.admitted[first] * (1 + _THROTTLE * (room - crowd) / coming), 1 - room / crowd
        for journey in range(first, first + outage.goals):
            work.admitted[journey] = max(min(admitted, 1.0), 0.05)
            leaving = max(over, 0.0) * work.queue[journey]
            delay_min += leaving * (steps.giving_up_min[journey] - 0.5 * span_min)
            work.queue[journey] -= leaving
    return delay_min
