"""This module tells when the buses are far enough from their plan that it is worth making again.

This only asks. The planner then changes an order only where that saves enough.
"""

import math
from datetime import datetime, timedelta

from busbridge.dispatch.tracking.picture import Picture
from busbridge.messages.plan.model import Plan
from busbridge.messages.words import counted

# How long a revision stands at least, so that drivers are not given new orders while they read the last.
_SOON = timedelta(minutes=5)
_LATER = timedelta(minutes=15)
"""Where new orders can only share out what there is."""
_OTHER_PACE = math.log(1.15)
_FAR_BEHIND_MIN = 10
_SHARE_BEHIND = 1 / 3


def reason_to_replan(plan: Plan, picture: Picture, now: datetime) -> str | None:
    if plan.provisional or plan.made_at is None or picture.heard_at is None or not plan.assignments:
        return None
    age, ids = now - plan.made_at, [order.bus_id for order in plan.assignments]
    if busy := len(picture.on_routes.intersection(ids)):
        return f"{counted(busy, 'bus')} working a regular route"
    missing = sum(bus_id in picture.never_left for bus_id in ids)
    if missing and age >= (_LATER if plan.buses == plan.buses_available else _SOON):
        return f"{counted(missing, 'bus')} never left"
    factor = picture.road_factors.get(str(plan.incident_id), plan.road_factor)
    if age >= _SOON and abs(math.log(factor / plan.road_factor)) >= _OTHER_PACE:
        return f"drives take {factor / plan.road_factor:.0%} of the time planned"
    seen = filter(None, (picture.sighting(bus_id, now) for bus_id in ids))
    behind = sum(not each.astray and each.late_min >= _FAR_BEHIND_MIN for each in seen)
    if age >= _LATER and behind >= _SHARE_BEHIND * len(ids):
        return f"{counted(behind, 'bus')} running {_FAR_BEHIND_MIN} minutes late or more"
    return None
