"""This module shares the spare room on a regular bus or train among the incidents whose riders want it."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from busbridge.messages.plan.model import Plan
from busbridge.planning.problems.incident import IncidentProblem


def room_taken(
    incident: IncidentProblem, standing: Iterable[Plan], everyone: Sequence[IncidentProblem]
) -> dict[str, float]:
    """By the id of each of the incident's rooms, the places an hour that it may not count on.

    The `standing` plans keep what they forecast. The rest is divided among `everyone` who is being planned.
    """
    horizon = timedelta(minutes=incident.problem.horizon_min)

    def meanwhile(starts_at: datetime) -> bool:
        """A plan that has begun holds until it is replaced."""
        return starts_at - incident.starts_at < horizon

    forecasts = [plan.forecast for plan in standing if plan.forecast and meanwhile(plan.forecast.starts_at)]
    others = [
        other
        for other in everyone
        if other is not incident and abs(other.starts_at - incident.starts_at) < horizon
    ]
    taken = {}
    for room in incident.problem.rooms if forecasts or others else ():
        route, places = (room.kind, room.route_id), incident.situation.stretches[room.id]
        kept = sum(
            each.riders_per_hour
            for forecast in forecasts
            for each in forecast.other_ways
            if (each.kind, each.route_id) == route and not places.isdisjoint((each.place, *each.stretches))
        )
        overlapping = (
            [n for key, n in o.rooms_wanted.get(route, {}).items() if o.situation.stretches[key] & places]
            for o in others
        )
        theirs = [max(wanted) for wanted in overlapping if wanted]
        if kept or theirs:
            own = incident.rooms_wanted[route][room.id]
            taken[room.id] = room.per_hour - _part_of(max(room.per_hour - kept, 0), own, theirs)
    return taken


def _part_of(places: float, own: float, theirs: Sequence[float]) -> float:
    """Each has what it wants and a like part of what is over; or, if places are short, its proportion."""
    wanted = own + sum(theirs)
    return own + (places - wanted) / (1 + len(theirs)) if wanted <= places else places * own / wanted
