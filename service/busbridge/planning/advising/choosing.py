"""This module chooses the way to advise for each pair of stations, within the room that each way has."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from busbridge.messages.advice.current import BUS_OR_TRAIN_MIN
from busbridge.messages.advice.model import AdviceStep, AdvisedWay
from busbridge.planning.advising.journeys import Journey, JourneyFinder

SLACK_MIN, SLACK_SHARE = 3, 0.1
"""A way that is within the greater of these of the best is as good. Of those, advice takes the plainest."""

_SOME_ROOM = 1e-9
"""A way with no room at all is not advised even to a flow with no riders."""

_Choice = Journey | Literal["wait", "none"]
_Kind = Literal["go", "wait", "none"]


class RiderFlow(NamedTuple):
    """A flow is the riders between two stations, with what they face if they take no way at all."""

    start: str
    end: str
    per_hour: float
    waiting_min: float
    """For the trains to come back, and then the ride."""
    giving_up_min: float


def chosen_ways(
    flows: Sequence[RiderFlow],
    finder: JourneyFinder,
    room_per_hour: dict[str, float],
    before: Mapping[str, Sequence[AdvisedWay]],
) -> dict[str, list[AdvisedWay]]:
    """By station. The largest flows choose first, and take their places out of `room_per_hour`.

    Everyone who hears advice may follow it, so a way is advised only to a flow that it holds whole.
    """
    groups: dict[str, dict[tuple[_Kind, tuple[AdviceStep, ...]], dict[RiderFlow, _Choice]]] = defaultdict(
        dict
    )
    for flow in sorted(flows, key=lambda flow: (-flow.per_hour, flow.start, flow.end)):
        earlier = next((way for way in before.get(flow.start, ()) if flow.end in way.minutes), None)
        own = groups[flow.start]
        choice = _choice(flow, finder, room_per_hour, earlier, [steps for _, steps in own])
        if isinstance(choice, Journey):
            for room in choice.rooms:
                room_per_hour[room] -= flow.per_hour
            own.setdefault(("go", choice.steps), {})[flow] = choice
        else:
            own.setdefault((choice, ()), {})[flow] = choice
    return {
        start: sorted(
            (_way(*key, choices, before.get(start, ())) for key, choices in own.items()), key=_in_order
        )
        for start, own in groups.items()
    }


def _choice(
    flow: RiderFlow,
    finder: JourneyFinder,
    room_per_hour: Mapping[str, float],
    earlier: AdvisedWay | None,
    said: Iterable[Sequence[AdviceStep]],
) -> _Choice:
    """Of the good ways: the one advised before, else one that this station names, else the simplest."""
    kept = finder.following(earlier.steps, flow.end) if earlier else None
    shared = [journey for steps in said if (journey := finder.following(steps, flow.end))]
    needed = max(flow.per_hour, _SOME_ROOM)
    by_preference = [
        [each for each in own if not each.rooms or min(map(room_per_hour.__getitem__, each.rooms)) >= needed]
        for own in ([kept] if kept else [], shared, finder.offered(flow.start, flow.end))
    ]
    quickest = min([each for own in by_preference for each in own], key=attrgetter("cost_min"), default=None)
    by_bus = quickest is not None and quickest.legs[0].step.kind == "bridge_bus"
    waiting_min = flow.waiting_min + BUS_OR_TRAIN_MIN * by_bus
    best_min = min(waiting_min, flow.giving_up_min, quickest.cost_min if quickest else waiting_min)
    good_min = best_min + max(SLACK_MIN, SLACK_SHARE * best_min)
    if earlier and earlier.kind == "wait" and waiting_min <= good_min:
        return "wait"
    for own in by_preference:
        if good := [journey for journey in own if journey.cost_min <= good_min]:
            return min(good, key=lambda each: (len(each.legs), each.cost_min))
    return "wait" if flow.waiting_min <= flow.giving_up_min else "none"


def _way(
    kind: _Kind,
    steps: tuple[AdviceStep, ...],
    choices: Mapping[RiderFlow, _Choice],
    before: Sequence[AdvisedWay],
) -> AdvisedWay:
    """Minutes that have hardly changed stay as they were, so that the words do too."""
    legs = [leg for each in choices.values() if isinstance(each, Journey) for leg in each.legs]
    was = {end: minutes for way in before if way.steps == steps for end, minutes in way.minutes.items()}
    minutes = {flow.end: round(_minutes(flow, choice), 1) for flow, choice in choices.items()}
    return AdvisedWay(
        kind=kind,
        steps=steps,
        minutes={
            end: was[end] if abs(was.get(end, -SLACK_MIN) - n) < SLACK_MIN else n
            for end, n in minutes.items()
        },
        riders_per_hour=round(sum([flow.per_hour for flow in choices])),
        wait_min=round(legs[0].wait_min, 1) if legs else 0,
        crowded=any(leg.crowded for leg in legs),
        walk_unchecked=any(leg.walk_unchecked for leg in legs),
    )


def _minutes(flow: RiderFlow, choice: _Choice) -> float:
    if isinstance(choice, Journey):
        return choice.minutes
    return flow.waiting_min if choice == "wait" else flow.giving_up_min


def _in_order(way: AdvisedWay) -> tuple[bool, float]:
    return way.kind != "go", min(way.minutes.values())
