"""This module feeds one network's events to the lifecycle, and does what the new state asks."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from busbridge.messages.status import NetworkStatus
from busbridge.runtime.lifecycle.events import Event, InputsLoaded, Solved
from busbridge.runtime.lifecycle.faults import faults
from busbridge.runtime.lifecycle.handover import resumed
from busbridge.runtime.lifecycle.pending import held, pending
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.lifecycle.step import step
from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.owning.intake import Intake
from busbridge.runtime.owning.planning_thread import PlanningThread, overtaken_plans
from busbridge.runtime.ports import Inbox, Store

STATUS_REPEAT_S = 10
CANCEL_WAIT_S = 2


class Owner:
    """An owner runs one network until it is closed or fails. The next one starts from what was stored."""

    def __init__(self, context: NetworkContext, inbox: Inbox, store: Store) -> None:
        self.pulse = time.monotonic()
        """When it last made progress."""
        self._context = context
        self._inbox = inbox
        self._store = store
        self._planning = PlanningThread(self._on_solved, context.reporter, context.tracker)
        self._lock = threading.Lock()
        self._error: Exception | None = None
        self._since = context.clock.now()
        self._told: dict[str, object] = {}
        self._status_due = 0.0
        self._lag = 0
        self._state = resumed(store.load(self._since))
        self._write(self._state, changed=True)
        context.reporter.taken_over(self, self._state, store.fenced, self._feed_age_s)

    def work(self, stop: threading.Event) -> None:
        """Take in what has queued up, or else let the clock tick. Acknowledges only what is stored."""
        context = self._context
        planner = context.inputs.current.planner
        planner.reader.use(self._state.teaching.in_force(planner.reader.from_file).values())
        intake = Intake(self._inbox, planner, context.clock, context.reporter)
        for item in self._inbox.receive():
            if stop.is_set():
                return
            intake.add(item)
            self.pulse = time.monotonic()
        self._lag = self._inbox.lag()
        self._advance(intake.events())
        self._inbox.acknowledge()
        with self._lock:
            # Only now has it done all that the last owner may have failed at.
            if self._state.job is None and self._error is None:
                context.recover()
        self.pulse = time.monotonic()

    def close(self, drain_s: float) -> None:
        self._planning.wait(drain_s)
        with self._lock:
            self._error = self._error or RuntimeError("the network has been given up")
            self._planning.cancel()
        self._planning.wait(CANCEL_WAIT_S)
        self._context.reporter.released(self)

    def _on_solved(self, solved: Solved) -> None:
        # An error is kept, and `work` raises it on the owner's own thread.
        with suppress(Exception):
            self._advance([solved])

    def _advance(self, events: Sequence[Event]) -> None:
        with self._lock:
            if self._error:
                raise self._error
            try:
                self._step(events)
            except Exception as error:
                self._error = error
                raise

    def _step(self, events: Sequence[Event]) -> None:
        context, began = self._context, time.monotonic()
        loaded = context.inputs.current
        overtaken = overtaken_plans(self._state, context.tracker.picture, context.clock.now())
        events = [InputsLoaded(loaded.digest, loaded.planner.reader.from_file), *events, *overtaken]
        state, notes = step(self._state, events, context.clock.now(), context.rules, loaded.planner.network)
        self._planning.follow(state, loaded.planner)
        self._write(state, changed=state != self._state)
        context.reporter.noted(notes, time.monotonic() - began)

    def _write(self, state: State, changed: bool) -> None:
        own = self._status_of(state)
        status = self._context.with_failure(own)
        news = status.model_dump(exclude={"reported_at"})
        tell = news != self._told or time.monotonic() >= self._status_due
        if changed or tell:
            self._store.write(state if changed else None, status if tell else None)
        if tell:
            self._context.told = own
            self._told, self._status_due = news, time.monotonic() + STATUS_REPEAT_S
        self._context.reporter.published(state.outbox)
        self._context.reporter.standing(state, status, self._lag)
        self._state = state.model_copy(update={"outbox": ()})
        if state.outbox:
            self._store.write(self._state, None)

    def _status_of(self, state: State) -> NetworkStatus:
        context = self._context
        frozen = state.feed.frozen and self._inbox.expects_snapshots
        return NetworkStatus(
            network_id=state.network_id,
            reported_at=context.clock.now(),
            has_feed=self._inbox.expects_snapshots,
            feed_heard_at=state.feed.heard_at,
            feed_stale=self._feed_age_s(state) > context.rules.stale_after_s or frozen,
            feed_frozen_since=state.feed.stamped_at if frozen else None,
            buses_available=context.inputs.current.planner.fleet_size(state.buses),
            faults=(
                *faults(state, context.rules),
                *context.inputs.faults,
                *context.inputs.current.planner.reader.warnings,
            ),
            pending=pending(state, context.clock.now()),
            held=held(state),
            out_of_service=tuple(state.account.out_of_service.values()),
            freed=tuple(state.account.freed),
        )

    def _feed_age_s(self, state: State | None = None) -> float:
        heard_at = (state or self._state).feed.heard_at or self._since
        age_s = (self._context.clock.now() - heard_at).total_seconds()
        return max(age_s, 0) if self._inbox.expects_snapshots else 0
