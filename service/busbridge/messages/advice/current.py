"""This module chooses the part of a station's advice that holds now, with the buses called so far."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from busbridge.messages.advice.model import AdviceStep, AdvisedWay

BusTimes = Callable[[AdviceStep], Sequence[datetime]]
"""When called buses will leave on a step by bridge bus, from now on and in order."""

BUS_OR_TRAIN_MIN = 15
"""Whoever queues for a bus can still take a train that comes first, so the bus may be so much slower."""
_MOST_WAYS_IN_FULL = 4
_USUAL_WAIT_MIN = 10
"""A bus that is no further off than this, or than two mean waits, needs no time in the advice."""
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class CurrentWay:
    """This is a way that riders can take now."""

    way: AdvisedWay
    buses: Sequence[datetime] = ()
    """The departures of its first step, if that is by bridge bus."""
    next_bus_at: datetime | None = None
    """Set if that bus is further off than usual. The way's minutes then count from its departure."""
    change_at: str | None = None
    """Set if the way gives only its first step: the station whose own advice has the rest."""


def current_ways(
    ways: Sequence[AdvisedWay], without_buses: Sequence[AdvisedWay], times: BusTimes, now: datetime
) -> list[CurrentWay]:
    """A destination falls back on its way without buses while no bus is called, or the first is too late."""
    otherwise = {there: (way, minutes) for way in without_buses for there, minutes in way.minutes.items()}
    found, fallen = [], set[str]()
    for way in ways:
        if not way.needs_buses:
            found.append(CurrentWay(way))
            continue
        kept = dict(_worth_the_wait(way, times, now, otherwise))
        fallen |= way.minutes.keys() - kept.keys()
        if kept:
            buses = times(way.steps[0]) if way.steps[0].kind == "bridge_bus" else ()
            far_off = buses[0] if buses and _is_far_off(buses[0], way, now) else None
            minutes = {
                there: each - way.wait_min * bool(far_off and not way.crowded) for there, each in kept.items()
            }
            found.append(CurrentWay(_for(way, minutes), buses, far_off))
    for way in without_buses:
        if minutes := {there: each for there, each in way.minutes.items() if there in fallen}:
            alike = (
                n for n, each in enumerate(found) if (each.way.kind, each.way.steps) == (way.kind, way.steps)
            )
            if (n := next(alike, None)) is None:
                found.append(CurrentWay(_for(way, minutes)))
            else:
                found[n] = CurrentWay(_for(way, found[n].way.minutes | minutes))
    return found if len(found) <= _MOST_WAYS_IN_FULL else _up_to_the_change(found)


def _up_to_the_change(ways: Sequence[CurrentWay]) -> list[CurrentWay]:
    """Ways that begin with the same ride and part at the same station become one."""
    alike: dict[object, list[CurrentWay]] = {}
    for number, each in enumerate(ways):
        steps = each.way.steps
        key = (steps[0], steps[1].from_station) if len(steps) > 1 and steps[0].kind != "walk" else number
        alike.setdefault(key, []).append(each)
    merged = []
    for first, *others in alike.values():
        way, own = first.way, [each.way for each in (first, *others)]
        minutes = {there: n for each in own for there, n in each.minutes.items()}
        shared = AdvisedWay(
            kind="go",
            riders_per_hour=sum(each.riders_per_hour for each in own),
            steps=way.steps[:1],
            minutes=minutes,
            crowded=any(w.crowded for w in own),
            walk_unchecked=any(w.walk_unchecked for w in own),
            after_last_train=way.after_last_train,
        )
        merged.append(replace(first, way=shared, change_at=way.steps[1].from_station) if others else first)
    return merged


def _worth_the_wait(
    way: AdvisedWay, times: BusTimes, now: datetime, otherwise: dict[str, tuple[AdvisedWay, float]]
) -> Iterator[tuple[str, float]]:
    rides = [times(step) for step in way.steps if step.kind == "bridge_bus"]
    if not all(rides):
        return
    last_to_start = max(each[0] for each in rides)
    late = _is_far_off(last_to_start, way, now)
    more_min = (last_to_start - now) / _MINUTE - way.wait_min if late else 0
    # Only for a first step can the text say when the bus comes.
    unsaid_min = more_min if last_to_start != rides[0][0] or way.steps[0].kind != "bridge_bus" else 0
    for there, minutes in way.minutes.items():
        other, other_min = otherwise.get(there, (None, 0))
        other_min += BUS_OR_TRAIN_MIN if other and other.kind == "wait" else 0
        if not late or other is None or other.kind == "none" or minutes + more_min <= other_min:
            yield there, minutes + unsaid_min


def _is_far_off(bus: datetime, way: AdvisedWay, now: datetime) -> bool:
    return (bus - now) / _MINUTE > max(_USUAL_WAIT_MIN, 0 if way.crowded else 2 * way.wait_min)


def _for(way: AdvisedWay, minutes: dict[str, float]) -> AdvisedWay:
    """The same way, for other destinations or with other minutes."""
    return AdvisedWay(**dict(way) | {"minutes": minutes})
