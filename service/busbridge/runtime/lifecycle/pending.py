"""This module lists the incidents that have no plan out, which a dispatcher must still see and can end."""

import hashlib
from collections.abc import Iterator
from datetime import datetime, timedelta

from busbridge.alerts.closures.spells import spell_at
from busbridge.messages.status import Held, Pending
from busbridge.messages.words import counted
from busbridge.runtime.lifecycle.rules.alerts import acted_on, is_declared
from busbridge.runtime.lifecycle.state import State

ANNOUNCED_AHEAD = timedelta(days=7)
MOST_ANNOUNCED = 20
"""A large feed announces hundreds of works. What a dispatcher declared is always listed."""
_ANY_TIME = timedelta(days=366_000)
_HEADLINE_CHARACTERS = 400


def pending(state: State, now: datetime) -> tuple[Pending, ...]:
    later = upcoming(state, now)
    announced = [each for each in later if not is_declared(state.alerts[each.alert_ids[0]])]
    left_out = {each.incident_id for each in announced[MOST_ANNOUNCED:]}
    return (*_unplanned(state), *(each for each in later if each.incident_id not in left_out))


def upcoming(state: State, now: datetime) -> list[Pending]:
    """The next spell of each alert that is too far off to be planned, the soonest first."""
    tracked = {alert_id for each in state.incidents.values() for alert_id in each.incident.alert_ids}
    found = []
    for reading in acted_on(known for name, known in state.alerts.items() if name not in tracked):
        ahead = _ANY_TIME if is_declared(state.alerts[reading.alert_id]) else ANNOUNCED_AHEAD
        if spell := spell_at(reading, now, ahead):
            # With the start in the id, a second End cannot call off the spell after.
            seed = f"{reading.alert_id} {spell.start and spell.start.timestamp()}"
            found.append(
                Pending(
                    incident_id=f"{state.network_id}-{hashlib.sha256(seed.encode()).hexdigest()[:8]}",
                    stage="upcoming",
                    alert_ids=(reading.alert_id,),
                    closures=reading.closures,
                    headline=reading.headline[:_HEADLINE_CHARACTERS],
                    start=spell.start,
                    end=spell.end,
                )
            )
    return sorted(found, key=lambda each: (each.start or now, each.incident_id))


def held(state: State) -> tuple[Held, ...]:
    found = []
    for incident_id, proposal in state.held().items():
        plan, published = proposal.plan, state.incidents[incident_id].plan
        meanwhile = "Its last orders stand" if published and published.buses else "No bus has been sent"
        found.append(
            Held(
                incident_id=incident_id,
                buses=plan.buses,
                since=proposal.since,
                goes_ahead_at=proposal.goes_ahead_at,
                text=f"“{plan.title}”: a plan for {counted(plan.buses, 'bus')} awaits approval. {meanwhile}.",
            )
        )
    return tuple(found)


def _unplanned(state: State) -> Iterator[Pending]:
    for incident_id, tracked in state.incidents.items():
        if tracked.plan is None and incident_id not in state.held():
            yield Pending(
                incident_id=incident_id,
                stage="failing" if tracked.failure else "planning",
                alert_ids=tracked.incident.alert_ids,
                closures=tracked.incident.closures,
                headline=tracked.incident.headline[:_HEADLINE_CHARACTERS],
                start=tracked.incident.start,
                end=tracked.incident.end,
            )
