"""This module reports what happens to one network, as log lines and metrics."""

from collections import Counter
from collections.abc import Callable, Iterable

import structlog

from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.planning.request import Round
from busbridge.runtime.lifecycle.draft import (
    ChangeAnswered,
    CommandTaken,
    Note,
    PlanHeld,
    PlanningFailed,
    SnapshotTaken,
)
from busbridge.runtime.lifecycle.state import Message, State
from busbridge.runtime.monitoring.metrics import VERDICTS, Metrics
from busbridge.runtime.ports import InboxRecord

log = structlog.get_logger(__name__)


class Reporter:
    """A reporter writes the log lines and sets the metrics of one network."""

    def __init__(self, network_id: str, metrics: Metrics) -> None:
        self.log = log.bind(network=network_id)
        self._id = network_id
        self._metrics = metrics
        self._verdicts: Counter[str] | None = None
        self._stale = False
        self._owner: object = None

    def taken_over(self, owner: object, state: State, fenced: bool, feed_age_s: Callable[[], float]) -> None:
        self._owner = owner
        self.log.info("network_owned", incidents=len(state.incidents), reviews=len(state.reviews))
        self._metrics.network_owned.labels(self._id).set(1)
        self._metrics.fenced.labels(self._id).set(fenced)
        self._metrics.feed_age.labels(self._id).set_function(feed_age_s)
        for verdict in VERDICTS:
            self._metrics.alerts.labels(self._id, verdict)

    def released(self, owner: object) -> None:
        """An owner that was left waiting for the broker may end after its successor has begun."""
        if owner is self._owner:
            self.log.info("network_released")
            self._metrics.release(self._id)

    def owner_failed(self, cause: str, bug: Exception | None) -> None:
        self.log.error("owner_failed", cause=cause, exc_info=bug)
        self._metrics.errors.labels(self._id, "store").inc()
        self._metrics.owner_failing.labels(self._id).set(1)

    def owner_recovered(self) -> None:
        self.log.info("owner_recovered")
        self._metrics.owner_failing.labels(self._id).set(0)

    def feed_failed(self, cause: str) -> None:
        self.log.warning("feed_failed", cause=cause)
        self._metrics.errors.labels(self._id, "feed").inc()

    def rejected(self, record: InboxRecord, cause: str, bug: Exception | None) -> None:
        self.log.warning("dead_letter", cause=cause, exc_info=bug, **record.origin)
        self._metrics.dead_letters.labels(self._id).inc()
        self._metrics.errors.labels(self._id, "decode").inc()
        if record.kind == "snapshot":
            self._metrics.snapshots.labels(self._id, "unreadable").inc()

    def superseded(self, snapshots: int) -> None:
        self._metrics.snapshots.labels(self._id, "superseded").inc(snapshots)

    def solved(self, final: Round) -> None:
        for plan in final.plans:
            self._metrics.solves.labels(self._id, plan.solve.status).inc()
            self._metrics.solve_seconds.labels(self._id).observe(plan.solve.seconds)

    def cancelled(self) -> None:
        self.log.info("solve_cancelled")
        self._metrics.solves.labels(self._id, "cancelled").inc()

    def noted(self, notes: Iterable[Note], storing_s: float) -> None:
        for note in notes:
            match note:
                case SnapshotTaken():
                    self._snapshot(note)
                case CommandTaken(command, refusal):
                    outcome = "refused" if refusal else "applied"
                    self.log.info(
                        f"command_{outcome}", command=command.model_dump(mode="json"), cause=refusal
                    )
                    self._metrics.commands.labels(self._id, outcome).inc()
                case ChangeAnswered(kind, seconds):
                    self._metrics.alert_to_plan.labels(self._id, kind).observe(seconds + storing_s)
                case PlanHeld(incident_id, buses, reason):
                    self.log.warning("plan_held", incident=incident_id, buses=buses, reason=reason)
                case PlanningFailed(incident_id, cause, retry_s):
                    self.log.error("planning_failed", incident=incident_id, cause=cause, retry_s=retry_s)
                    self._metrics.solves.labels(self._id, "failed").inc()
                    self._metrics.errors.labels(self._id, "plan").inc()

    def published(self, messages: Iterable[Message]) -> None:
        for message in messages:
            match message.body:
                case Plan() as plan:
                    self._plan(plan)
                case Review() as review:
                    self._review(review)
                case None:
                    self.log.debug("tombstoned", key=message.key)

    def standing(self, state: State, status: NetworkStatus, lag: int) -> None:
        metrics, plans = self._metrics, state.plans().values()
        forecasts = [plan.forecast for plan in plans if plan.forecast]
        tasks = [task for name in state.incidents for task in state.account.tasks(name) if not task.passed_on]
        for gauge, value in (
            (metrics.forecast_wait, 60 * max((each.mean_wait_min for each in forecasts), default=0)),
            (metrics.forecast_crowd, max((s.peak_crowd for f in forecasts for s in f.stations), default=0)),
            (metrics.forecast_leaving, sum(each.riders_leaving for each in forecasts)),
            (metrics.forecast_delay, 60 * sum(each.delay_min for each in forecasts)),
            (metrics.forecast_delay_without_buses, 60 * sum(each.no_buses.delay_min for each in forecasts)),
            (metrics.forecast_overflows, len({w.station_id for each in forecasts for w in each.warnings})),
            (metrics.plans_held, len(state.held())),
            (metrics.orders_due, sum(task.due_at <= status.reported_at for task in tasks)),
            (metrics.buses_out_of_service, len(state.account.out_of_service)),
            (metrics.incidents, len(state.incidents)),
            (metrics.incidents_failing, sum(bool(tracked.failure) for tracked in state.incidents.values())),
            (metrics.incidents_waiting, sum(not tracked.settled for tracked in state.incidents.values())),
            (metrics.reviews_open, sum(review.status == "open" for review in state.reviews.values())),
            (metrics.buses_in_use, sum(plan.buses for plan in plans)),
            (metrics.buses_available, status.buses_available),
            (metrics.riders_left_over, sum(plan.riders.left_over for plan in plans)),
            (metrics.solve_gap, max((plan.solve.gap or 0 for plan in plans), default=0)),
            (metrics.model_variables, max((plan.solve.variables for plan in plans), default=0)),
            (metrics.model_constraints, max((plan.solve.constraints for plan in plans), default=0)),
            (metrics.feed_stale, status.feed_stale),
            (metrics.consumer_lag, lag),
        ):
            gauge.labels(self._id).set(value)
        if status.feed_stale and not self._stale:
            self.log.warning("feed_stale", frozen=status.feed_frozen_since is not None)
        self._stale = status.feed_stale

    def _snapshot(self, note: SnapshotTaken) -> None:
        self._metrics.snapshots.labels(self._id, note.outcome).inc()
        if note.outcome == "older":
            self.log.warning("older_snapshot_ignored")
            return
        verdicts: Counter[str] = Counter(note.verdicts)
        for verdict in VERDICTS:
            self._metrics.alerts.labels(self._id, verdict).set(verdicts[verdict])
            self._metrics.alerts_read.labels(self._id, verdict).inc(verdicts[verdict])
        (self.log.debug if verdicts == self._verdicts else self.log.info)("snapshot_read", **verdicts)
        self._verdicts = verdicts

    def _plan(self, plan: Plan) -> None:
        kind = "ended" if plan.status == "ended" else "provisional" if plan.provisional else "final"
        self._metrics.plans.labels(self._id, kind).inc()
        about = {"incident": plan.incident_id, "revision": plan.revision, "kind": kind, "buses": plan.buses}
        self.log.info("plan_published", **about, title=plan.title, summary=plan.summary)
        for each in plan.forecast.warnings if plan.forecast and not plan.provisional else ():
            self.log.warning(
                "overflow_forecast", incident=plan.incident_id, station=each.station_id, text=each.text
            )

    def _review(self, review: Review) -> None:
        reading = review.reading
        if review.status == "open":
            self.log.warning(
                "review_open", alert=reading.alert_id, reason=reading.reason, text=reading.headline
            )
            self._metrics.reviews_raised.labels(self._id).inc()
        else:
            self.log.info(f"review_{review.status}", alert=reading.alert_id)
