"""This module works out what the planner would be asked if a command were given."""

from datetime import datetime

from busbridge.errors import InputError
from busbridge.messages.commands import SetBusService, Steer
from busbridge.messages.record import Signed
from busbridge.planning.request import PlanRequest
from busbridge.railway.network.model import Network
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.records import open_records
from busbridge.runtime.lifecycle.rules.control import set_bus_service, steer
from busbridge.runtime.lifecycle.rules.jobs import request_for
from busbridge.runtime.lifecycle.state import PlanningJob, State
from busbridge.settings.service import LifecycleSettings


def request_after(
    state: State, incident_id: str, action: Steer | SetBusService, now: datetime, network: Network
) -> PlanRequest:
    """Raises InputError where the owner would refuse the command. The state is left as it is."""
    if incident_id not in state.incidents:
        raise InputError("action", f"incident {incident_id} is not active")
    draft = Draft(state, now, LifecycleSettings(), network)
    open_records(draft)
    if isinstance(action, Steer):
        steer(draft, action, Signed(at=now))
    else:
        set_bus_service(draft, action, Signed(at=now))
    alone = bool(state.held()) and incident_id not in state.held()
    return request_for(draft.state, PlanningJob(0, now, (incident_id,), urgent=False, without_held=alone))
