"""This module words what a dispatcher should be told about a network, beside its plans."""

from collections.abc import Iterator

from busbridge.runtime.lifecycle.pending import held
from busbridge.runtime.lifecycle.rules.alerts import is_declared
from busbridge.runtime.lifecycle.state import State
from busbridge.settings.service import LifecycleSettings


def faults(state: State, rules: LifecycleSettings) -> Iterator[str]:
    for tracked in state.incidents.values():
        if tracked.failure:
            name = tracked.plan.title if tracked.plan else tracked.incident.headline or tracked.incident.id
            meanwhile = "its last plan stands" if tracked.plan else "it has no buses"
            yield f"Could not plan “{name}”: {tracked.failure.cause}. Trying again; {meanwhile}."
    yield from (each.text for each in held(state))
    if state.feed.fault:
        yield f"The alert feed cannot be used: {state.feed.fault}. Plans stand."
    if state.feed.empty_since and any(k.closures and not is_declared(k) for k in state.alerts.values()):
        grace = f"{rules.empty_grace_s:g} s"
        yield f"The alert feed is empty. Its incidents end if it is live and still empty after {grace}."
    yield from (notice.text for notice in state.notices)
