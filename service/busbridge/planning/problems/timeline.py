"""This module works out how long an incident has run, and how long it may go on."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.spells import begins
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import Plan
from busbridge.settings.situation import OutageSettings
from busbridge.situation.duration.estimate import GRID_MIN, Durations, TimeLeft
from busbridge.situation.duration.words import span
from busbridge.solver.problem.outage import Ending

_LONGEST_HEAD_START_MIN = 15
"""Riders who came before that have found another way."""
_LONGEST_REPLAY = timedelta(hours=4)
"""An older plan, as after the service was down, says nothing of who is waiting now."""
_TRUST = 0.7
"""The chance given to a dispatcher's own estimate. The rest stays with the usual lengths."""


@dataclass(frozen=True)
class Timeline:
    """This is an incident's past and likely future, as seen from the start of its next plan."""

    since: datetime
    planned: bool
    left: TimeLeft
    """When trains may be back."""
    head_start_min: float
    """For how long riders have been gathering. In a revision, it is only for new stations."""
    forecast_so_far: Forecast | None
    """The forecast of the plan that has been running, whose riders a revision goes on from."""
    revised_after: timedelta = timedelta()
    """The time since that forecast's start."""


def timeline_of(
    incident: Incident,
    published: Plan | None,
    back_at: datetime | None,
    at: datetime,
    durations: Durations,
    settings: OutageSettings,
) -> Timeline:
    start = begins(incident, at)
    forecast = published.forecast if published else None
    heard = (
        forecast.outlook.since
        if forecast and forecast.outlook
        else at - timedelta(minutes=settings.head_start_min)
    )
    since, planned = (incident.start or heard).astimezone(UTC), incident.planned or start > at
    back_at = back_at if back_at and back_at > start else None
    announced = back_at or (
        incident.end or incident.resumes_at if planned else incident.resumes_at or incident.end
    )
    gone_min, ahead_min = _minutes(start, since), _minutes(announced, start) if announced else None
    left = durations.left(incident.cause, gone_min, ahead_min, planned)
    if back_at and not planned:
        left = _as_told(left, _minutes(back_at, start))
    least_min = 0 if planned else settings.head_start_min
    head_start_min = max(min(gone_min, _LONGEST_HEAD_START_MIN), least_min)
    if forecast and start == at and timedelta() <= (age := at - forecast.starts_at) <= _LONGEST_REPLAY:
        return Timeline(since, planned, left, least_min if age else head_start_min, forecast, age)
    return Timeline(since, planned, left, head_start_min, None)


def _as_told(usual: TimeLeft, minutes: float) -> TimeLeft:
    chances = {ending.after_min: (1 - _TRUST) * ending.probability for ending in usual.endings}
    told = min(math.ceil(minutes), GRID_MIN[-1])
    chances[told] = chances.get(told, 0) + _TRUST
    return replace(
        usual,
        endings=tuple(Ending(after_min=n, probability=round(p, 4)) for n, p in sorted(chances.items())),
        soon_min=min(usual.soon_min, minutes),
        median_min=minutes,
        late_min=max(usual.median_min, minutes),
        text=f"The control room expects trains back in {span(minutes)}. That is given a {_TRUST:.0%} chance.",
        estimate=False,
    )


def _minutes(moment: datetime, since: datetime) -> float:
    return (moment.astimezone(UTC) - since.astimezone(UTC)).total_seconds() / 60
