"""Turns what positions show into events for the lifecycle, which never sees a position."""

from datetime import datetime

from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.replanning import reason_to_replan
from busbridge.runtime.lifecycle.events import Strayed
from busbridge.runtime.lifecycle.state import State


def strayed(state: State, picture: Picture, now: datetime) -> list[Strayed]:
    plans = state.plans().items()
    return [Strayed(key, plan.revision) for key, plan in plans if reason_to_replan(plan, picture, now)]
