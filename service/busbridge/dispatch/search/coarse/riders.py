"""A coarse play's riders. They choose as in the play, but a queue is one figure.

Each function returns rider-minutes of delay. A rider is charged the time beyond the train's on moving, so
nothing is owed when trains return. One who changes is charged the best way onward, and gets that back on
joining the next queue.
"""

from busbridge.dispatch.play.pieces import NEVER, NONE, World
from busbridge.dispatch.play.ways import JOURNEY, NEXT_JOURNEY
from busbridge.dispatch.search.coarse.pieces import Frame, Sheet

_LONGEST_DETOUR = 4
"""In walks and trains."""
_THROTTLE = 0.35
"""How much of a full station's excess is turned away in the next step. More, and the crowd swings."""


def start_riders(world: World, sheet: Sheet) -> int:
    """Returns how many rows of `Sheet.onward` there are."""
    ways, becomes, count = sheet.ways, sheet.becomes, 0
    for here in range(len(world.room)):
        for goal in range(world.goals):
            journey = here * world.goals + goal
            sheet.lost_min[journey] = ways.best_min[here, goal] - world.train_min[journey]
            sheet.queue[journey] = sheet.due[journey] = 0.0
            sheet.admitted[journey], becomes[journey] = 1.0, NONE
    for n in range(ways.detour_count[0]):
        becomes[ways.detours[n, JOURNEY]] = ways.detours[n, NEXT_JOURNEY]
    for n in range(ways.detour_count[0]):
        end = ways.detours[n, NEXT_JOURNEY]
        for _ in range(_LONGEST_DETOUR):
            end = end if becomes[end] == NONE else becomes[end]
        if ways.going_loses_min[end] == NEVER:
            sheet.onward[count, JOURNEY], sheet.onward[count, NEXT_JOURNEY] = ways.detours[n, JOURNEY], end
            count += 1
    return count


def arrive(world: World, frame: Frame, day: int, step: int, onward: int, sheet: Sheet) -> float:
    new, lost_min, loses_min, delay_min = sheet.new, sheet.lost_min, sheet.ways.going_loses_min, 0.0
    factor, remaining_min, at_first = frame.demand[day, step], frame.remaining_min[step], 1.0 * (step == 0)
    for journey in range(len(new)):
        new[journey] = world.rate[journey] * factor + world.waiting[journey] * at_first + sheet.due[journey]
        delay_min -= sheet.due[journey] * lost_min[journey]
        sheet.due[journey] = 0.0
    for n in range(onward):
        journey, end = sheet.onward[n, JOURNEY], sheet.onward[n, NEXT_JOURNEY]
        if loses_min[journey] < remaining_min:
            new[end] += new[journey]
            delay_min -= new[journey] * lost_min[end]
    for journey in range(len(new)):
        going = new[journey] * (loses_min[journey] < remaining_min)
        staying = (new[journey] - going) * sheet.admitted[journey]
        turned_away = new[journey] - going - staying
        delay_min += going * lost_min[journey] + turned_away * frame.giving_up_min[journey]
        new[journey] = staying
    for journey in range(len(new)):
        sheet.left[journey] = sheet.queue[journey] + new[journey]
    return delay_min


def wait_or_leave(world: World, frame: Frame, day: int, step: int, sheet: Sheet) -> float:
    """After the step's buses."""
    patience_min, span_min, delay_min, everyone = world.patience_min[day], frame.span_min[step], 0.0, 0.0
    per_min = 1 / span_min
    for journey in range(len(sheet.left)):
        kept = min(sheet.left[journey], sheet.new[journey] * per_min * (patience_min[journey] + 1))
        delay_min += (sheet.left[journey] - kept) * frame.giving_up_min[journey]
        delay_min += (sheet.queue[journey] + kept) * 0.5 * span_min
        sheet.queue[journey] = kept
        everyone += kept
    for here in range(len(world.room)):
        if everyone > world.room[here] or sheet.admitted[here * world.goals] < 1:
            delay_min += _overflow(world, frame, here, span_min, sheet)
    return delay_min


def _overflow(world: World, frame: Frame, here: int, span_min: float, sheet: Sheet) -> float:
    """Riders whom no bus takes fill a station for the others too, so the next step admits fewer of all."""
    first, room, crowd, coming, delay_min = here * world.goals, world.room[here], 1e-9, 1e-9, 0.0
    for journey in range(first, first + world.goals):
        crowd += sheet.queue[journey]
        coming += sheet.new[journey]
    if crowd > room or sheet.admitted[first] < 1:
        admitted, over = sheet.admitted[first] * (1 + _THROTTLE * (room - crowd) / coming), 1 - room / crowd
        for journey in range(first, first + world.goals):
            sheet.admitted[journey], leaving = (
                max(min(admitted, 1.0), 0.05),
                max(over, 0.0) * sheet.queue[journey],
            )
            delay_min += leaving * (frame.giving_up_min[journey] - 0.5 * span_min)
            sheet.queue[journey] -= leaving
    return delay_min
