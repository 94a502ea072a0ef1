"""A supervisor gives the workers of one solve their jobs, and gathers what they find."""

import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

from busbridge.solver.riders.flow import Design
from busbridge.solver.workers.processes import POOL, Worker
from busbridge.solver.workers.proof import Finding
from busbridge.solver.workers.tasks import SolveRequest
from busbridge.solver.workers.worker import Ended, WorkerJob

POLL_S = 0.02
STOP_WAIT_S = 0.015
"""How long a solve waits for its workers to stop."""
STOP_LIMIT_S = 0.5
"""A worker that takes longer than this to stop is killed."""
_NUMBERS = count(1)


class Supervisor:
    """A supervisor runs the two jobs of one solve, and tries again if one fails."""

    def __init__(self, prove: bool) -> None:
        self._methods = ("search", "prove") if prove else ("search_briefly", "search_from_bound")
        self.notes: list[str] = []
        self._busy: dict[int, tuple[Worker, WorkerJob]] = {}
        self._replies: queue.SimpleQueue[tuple[int, Finding | Ended]] = queue.SimpleQueue()
        self._failed: set[str] = set()

    @property
    def busy(self) -> bool:
        return bool(self._busy)

    @property
    def starting(self) -> bool:
        """Whether no worker is ready yet."""
        return all(worker.starting for worker, _ in self._busy.values())

    def start(self, request: SolveRequest) -> None:
        if time.monotonic() < request.deadline:
            for offset, method in enumerate(self._methods):
                self._launch(method, replace(request, seed=request.seed + offset))

    def _launch(self, method: str, request: SolveRequest) -> None:
        try:
            worker = POOL.take()
        except OSError as error:
            self.notes.append(f"A solver process could not be started ({error}).")
            return
        job = WorkerJob(next(_NUMBERS), method, request)
        death = (job.number, Ended("its process ended"))
        worker.on_reply = lambda reply: self._replies.put(reply or death)
        self._busy[job.number] = worker, job
        worker.send(job)
        if worker.gone:
            self._replies.put(death)

    def tell(self, design: Design) -> None:
        for worker, _ in self._busy.values():
            worker.send(design)

    def findings(self, deadline: float) -> list[Finding]:
        """Those that have come in, after a short wait for the first. A job that fails gets a second try."""
        findings = []
        for job, reply in self._receive(min(POLL_S, deadline - time.monotonic())):
            if not isinstance(reply, Ended):
                findings.append(reply)
            elif reply.fault:
                self.notes.append(
                    f"A solver back end failed ({reply.fault}); the plan is the best found without it."
                )
                if job.method not in self._failed:
                    self._failed.add(job.method)
                    self._launch(job.method, replace(job.request, seed=job.request.seed + 1))
        return findings

    def dismiss(self) -> list[Finding]:
        """Stops every job, and returns what they found at the last moment."""
        for number, (worker, _) in list(self._busy.items()):
            worker.send(None)
            if worker.starting:
                del self._busy[number]
                POOL.give_back(worker)
        findings = self._await_ends(STOP_WAIT_S)
        if self._busy:
            late = Supervisor(prove=False)
            late._busy, late._replies, self._busy = self._busy, self._replies, {}
            self._replies = queue.SimpleQueue()
            threading.Thread(target=late._reap, name="solver-reaper", daemon=True).start()
        return findings

    def _reap(self) -> None:
        self._await_ends(STOP_LIMIT_S)
        if self._busy:
            POOL.fill()  # Now, since a new worker takes longer to start than a short solve lasts.
        for worker, _ in self._busy.values():
            worker.kill()

    def _await_ends(self, most_s: float) -> list[Finding]:
        findings, limit = [], time.monotonic() + most_s
        while self._busy and (wait_s := limit - time.monotonic()) > 0:
            findings += [reply for _, reply in self._receive(wait_s) if not isinstance(reply, Ended)]
        return findings

    def _receive(self, wait_s: float) -> Iterator[tuple[WorkerJob, Finding | Ended]]:
        replies = []
        with suppress(queue.Empty):
            replies.append(self._replies.get(timeout=max(wait_s, 0)))
        replies += [self._replies.get() for _ in range(self._replies.qsize())]
        for number, reply in replies:
            if number in self._busy:
                worker, job = self._busy[number]
                if isinstance(reply, Ended):
                    del self._busy[number]
                    POOL.give_back(worker)
                yield job, reply
