"""This module shows the running service to the board."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

import structlog

from busbridge.board.source import View
from busbridge.board.steering import previewed_in
from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.revising import revised
from busbridge.dispatch.tracking.picture import Picture
from busbridge.errors import InputError
from busbridge.messages.commands import Action, Command, Previewed, SetBusService, Steer
from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.routes.changes import route_changes
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.runtime.clock import Clock
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.lifecycle.preview import request_after
from busbridge.runtime.owning.context import NetworkContext

log = structlog.get_logger(__name__)

PREVIEW_KEPT = timedelta(minutes=1)
"""So that the plan as it stands is not made again for each change that is set beside it."""
LINES_KEPT = timedelta(minutes=5)
"""For so long, a command gets the lines that its preview showed, unless the plan has been revised since."""


class ServiceSource:
    """This is the board's `BoardSource` in the running service. It also makes and keeps previews."""

    def __init__(
        self,
        clock: Clock,
        contexts: Mapping[str, NetworkContext],
        latest: LatestMessages,
        send: Callable[[Command], None],
    ) -> None:
        self._clock = clock
        self._contexts = contexts
        self._latest = latest
        self._send = send
        self._previewing = threading.Lock()
        self._previews: list[tuple[object, datetime, Plan]] = []
        self._shown: list[tuple[object, datetime, Previewed]] = []

    def now(self) -> datetime:
        return self._clock.now()

    def networks(self) -> Mapping[str, Network]:
        return {name: context.inputs.current.planner.network for name, context in self._contexts.items()}

    def view(self) -> View:
        return self._latest.view

    def picture(self, network_id: str) -> Picture:
        return self._contexts[network_id].tracker.picture

    def submit(self, command: Command) -> None:
        shown = (
            lines
            for key, at, lines in reversed(self._shown)
            if command.issued_at - at < LINES_KEPT
            and key == self._as_asked(lines.incident_id, command.action)
        )
        self._send(
            command if command.previewed else command.model_copy(update={"previewed": next(shown, None)})
        )
        log.info("command_submitted", network=command.network_id, id=command.id, kind=command.action.kind)

    def fleet(self, network_id: str) -> list[str]:
        planner, state = self._contexts[network_id].inputs.current.planner, self._latest.state(network_id)
        return [bus.id for bus in planner.fleet.buses(planner.fleet_size(state.buses if state else None))]

    def agreed_lines(self, network_id: str) -> dict[str, tuple[str, ...]]:
        planner = self._contexts[network_id].inputs.current.planner
        lookup = StationLookup(planner.network)
        return {
            line.name: tuple(lookup.one(stop, "lines.agreed") for stop in line.stops)
            for line in planner.settings.lines.agreed
        }

    def check(self, network_id: str, action: Steer) -> None:
        planner, request = self._request(network_id, action.incident_id, action)
        if refusal := planner.refusal(request, action.incident_id):
            raise InputError("choices", refusal)

    def preview(self, network_id: str, incident_id: str, action: Steer | SetBusService) -> Plan:
        """One at a time, as real plans need the same cores."""
        with self._previewing:
            planner, request = self._request(network_id, incident_id, action)
            asked = (incident_id, request.incidents, request.previous, request.steering)
            key = (*asked, request.buses, request.out_of_service, request.account)
            self._previews = [each for each in self._previews if request.at - each[1] < PREVIEW_KEPT]
            plan = next((plan for known, _, plan in self._previews if known == key), None)
            if plan is None:
                plan = planner.preview(request, incident_id)
                if before := request.previous.get(incident_id):
                    plan = plan.replace(route_changes=route_changes(before, plan))
                _, plan = revised(request.account or Account(), plan, request.at, request.observed)
                self._previews.append((key, request.at, plan))
            if lines := previewed_in(plan):
                recent = [each for each in self._shown if request.at - each[1] < LINES_KEPT]
                self._shown = [*recent, (self._as_asked(incident_id, action), request.at, lines)]
            return plan

    def _as_asked(self, incident_id: str, action: Action) -> object:
        """What makes a command the one that was previewed."""
        view = self._latest.view
        plan, record = view.active_plan(incident_id), view.record(incident_id)
        return action.model_dump(), plan and plan.revision, record and record.choices

    def _request(
        self, network_id: str, incident_id: str, action: Steer | SetBusService
    ) -> tuple[Planner, PlanRequest]:
        """From the stored state, so that any instance can make it."""
        planner = self._contexts[network_id].inputs.current.planner
        if (state := self._latest.state(network_id)) is None:
            raise ConnectionError("the network's state has not been read yet")
        request = request_after(state, incident_id, action, self.now(), planner.network)
        observed = self.picture(network_id).observed(request.previous.values(), request.at)
        return planner, replace(request, observed=observed)
