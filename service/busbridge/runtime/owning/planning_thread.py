"""This module runs one network's solves, one at a time, off the thread that polls."""

import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.replanning import reason_to_replan
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest, Round
from busbridge.runtime.lifecycle.events import PlanOvertaken, Solved
from busbridge.runtime.lifecycle.rules.jobs import request_for
from busbridge.runtime.lifecycle.state import PlanningJob, State
from busbridge.runtime.monitoring.reporter import Reporter


class PlanningThread:
    """This keeps the state's job running in the background, and delivers its answers as events."""

    def __init__(self, deliver: Callable[[Solved], None], reporter: Reporter, tracker: Tracker) -> None:
        self._deliver = deliver
        self._reporter = reporter
        self._tracker = tracker
        self._job: PlanningJob | None = None
        self._account = Account()
        self._cancel = threading.Event()
        self._thread: threading.Thread | None = None

    def follow(self, state: State, planner: Planner) -> None:
        """Have the state's job running, and no other."""
        self._account = state.account
        if state.job == self._job:
            return
        self.cancel()
        self._job = state.job
        if state.job:
            self._cancel = threading.Event()
            work = (self._thread, planner, state.job, self._request(state, state.job), self._cancel)
            self._thread = threading.Thread(target=self._solve, args=work, name="solve", daemon=True)
            self._thread.start()

    def cancel(self) -> None:
        self._cancel.set()

    def wait(self, timeout_s: float) -> None:
        if self._thread:
            self._thread.join(timeout_s)

    def _request(self, state: State, job: PlanningJob) -> PlanRequest:
        request, picture = request_for(state, job), self._tracker.picture
        for key, plan in request.previous.items():
            if key in job.due and (reason := reason_to_replan(plan, picture, job.at)):
                self._reporter.log.info("planning_from_positions", incident=key, reason=reason)
        observed = picture.observed(request.previous.values(), job.at)
        return replace(request, observed=observed, account_now=lambda: self._account)

    def _solve(
        self,
        before: threading.Thread | None,
        planner: Planner,
        job: PlanningJob,
        request: PlanRequest,
        cancel: threading.Event,
    ) -> None:
        if before:
            before.join()
        final = Round() if cancel.is_set() else self._plan(planner, job, request, cancel)
        if cancel.is_set():
            self._reporter.cancelled()
        else:
            self._reporter.solved(final)
            self._deliver(Solved(job.number, final, final=True))

    def _plan(
        self, planner: Planner, job: PlanningJob, request: PlanRequest, cancel: threading.Event
    ) -> Round:
        def provisional(first: Round) -> None:
            self._deliver(Solved(job.number, first, final=False))

        try:
            return planner.plan(request, cancel=cancel, on_provisional=provisional if job.urgent else None)
        except Exception as error:  # the plans that are out stand, and these incidents are tried again
            self._reporter.log.exception("planner_crashed")
            return Round(failures=dict.fromkeys(job.due, f"internal error: {error!r}"))


def overtaken_plans(state: State, picture: Picture, now: datetime) -> list[PlanOvertaken]:
    """What positions show, as events for the lifecycle, which never sees a position."""
    plans = state.plans().items()
    return [PlanOvertaken(key, plan.revision) for key, plan in plans if reason_to_replan(plan, picture, now)]
