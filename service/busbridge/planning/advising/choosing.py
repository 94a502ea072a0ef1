"""Chooses the way to advise for each pair of stations, within the room that each way has."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.messages.advice.current import BUS_OR_TRAIN_MIN
from busbridge.messages.advice.model import AdviceStep, AdvisedWay
from busbridge.planning.advising.journeys import Journey, JourneyFinder

SLACK_MIN, SLACK_SHARE = 3, 0.1
"""A way that is within the greater of these of the best is as good. Of those, advice takes the plainest."""


@dataclass(frozen=True)
class Trip:
    """The riders between two stations, and what they face if they take no way at all."""

    start: str
    end: str
    per_hour: float
    waiting_min: float
    """For the trains to come back, and then the ride."""
    giving_up_min: float


def chosen_ways(
    trips: Sequence[Trip],
    finder: JourneyFinder,
    room_per_hour: dict[str, float],
    before: Mapping[str, Sequence[AdvisedWay]],
) -> dict[str, list[AdvisedWay]]:
    """By station. The largest flows choose first, and take their places out of `room_per_hour`.

    Everyone who hears advice may follow it, so a way is advised only to a flow that it holds whole.
    """
    groups: dict[str, dict[tuple[str, tuple[AdviceStep, ...]], dict[str, Journey | float]]] = defaultdict(
        dict
    )
    riders = {(trip.start, trip.end): trip.per_hour for trip in trips}
    for trip in sorted(trips, key=lambda trip: (-trip.per_hour, trip.start, trip.end)):
        earlier = next((way for way in before.get(trip.start, ()) if trip.end in way.minutes), None)
        said = [steps for _, steps in groups[trip.start]]
        choice = _choice(trip, finder, room_per_hour, earlier, said)
        if isinstance(choice, Journey):
            for room in choice.rooms:
                room_per_hour[room] -= trip.per_hour
            groups[trip.start].setdefault(("go", choice.steps), {})[trip.end] = choice
        else:
            minutes = trip.waiting_min if choice == "wait" else trip.giving_up_min
            groups[trip.start].setdefault((choice, ()), {})[trip.end] = minutes
    return {
        start: sorted(
            (
                _way(*key, ends, sum(riders[start, end] for end in ends), before.get(start, ()))
                for key, ends in own.items()
            ),
            key=_in_order,
        )
        for start, own in groups.items()
    }


def _choice(
    trip: Trip,
    finder: JourneyFinder,
    room_per_hour: Mapping[str, float],
    earlier: AdvisedWay | None,
    said: Sequence[Sequence[AdviceStep]],
) -> Journey | Literal["wait", "none"]:
    """Of the good ways: the one advised before, else one that this station names, else the simplest."""
    kept = finder.following(earlier.steps, trip.end) if earlier else None
    shared = [journey for steps in said if (journey := finder.following(steps, trip.end))]
    journeys = [
        journey
        for journey in (*filter(None, [kept]), *shared, *finder.offered(trip.start, trip.end))
        if all(room_per_hour[room] > 0 and room_per_hour[room] >= trip.per_hour for room in journey.rooms)
    ]
    quickest = min(journeys, key=lambda journey: journey.cost_min, default=None)
    waiting_min = trip.waiting_min + BUS_OR_TRAIN_MIN * bool(
        quickest and quickest.steps[0].kind == "bridge_bus"
    )
    best_min = min([waiting_min, trip.giving_up_min, *(journey.cost_min for journey in journeys)])
    good_min = best_min + max(SLACK_MIN, SLACK_SHARE * best_min)
    if earlier and earlier.kind == "wait" and waiting_min <= good_min:
        return "wait"
    if good := [journey for journey in journeys if journey.cost_min <= good_min]:
        return min(good, key=lambda each: (each != kept, each not in shared, len(each.legs), each.cost_min))
    return "wait" if trip.waiting_min <= trip.giving_up_min else "none"


def _way(
    kind: str,
    steps: tuple[AdviceStep, ...],
    ends: Mapping[str, Journey | float],
    per_hour: float,
    before: Sequence[AdvisedWay],
) -> AdvisedWay:
    """Minutes that have hardly changed stay as they were, so that the words do too."""
    journeys = [each for each in ends.values() if isinstance(each, Journey)]
    was = {end: minutes for way in before if way.steps == steps for end, minutes in way.minutes.items()}
    minutes = {
        end: round(each.minutes if isinstance(each, Journey) else each, 1) for end, each in ends.items()
    }
    return AdvisedWay(
        kind="go" if journeys else "wait" if kind == "wait" else "none",
        steps=steps,
        minutes={
            end: was[end] if abs(was.get(end, -SLACK_MIN) - n) < SLACK_MIN else n
            for end, n in minutes.items()
        },
        riders_per_hour=round(per_hour),
        wait_min=round(journeys[0].legs[0].wait_min, 1) if journeys else 0,
        crowded=any(leg.crowded for journey in journeys for leg in journey.legs),
        walk_unchecked=any(journey.walk_unchecked for journey in journeys),
    )


def _in_order(way: AdvisedWay) -> tuple[bool, float]:
    return way.kind != "go", min(way.minutes.values())
