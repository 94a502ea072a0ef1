"""A worker process runs one job at a time, and ends when its standard input does, as with its parent."""

import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from typing import BinaryIO

from busbridge.errors import CompileError
from busbridge.solver.native.kernel import prepare
from busbridge.solver.programmes.stopping import SpentError
from busbridge.solver.riders.flow import Design
from busbridge.solver.workers.tasks import SolveRequest, SolverTask


@dataclass(frozen=True)
class WorkerJob:
    """This tells a worker which method of a task to run."""

    number: int
    method: str
    """The name of the method of `SolverTask` to run."""
    request: SolveRequest


@dataclass(frozen=True)
class Ended:
    """This is a worker's last reply for a job."""

    fault: str | None = None


Order = WorkerJob | Design | None
"""A job to run, the other task's latest design, or None to stop the last job."""


@dataclass
class _Running:
    job: WorkerJob
    stop: threading.Event = field(default_factory=threading.Event)
    news: Design | None = None


def main() -> None:
    """The first reply is None, or the CompileError that left it with no kernels.

    Later ones are a job number with a finding or `Ended`.
    """
    replies = os.fdopen(os.dup(1), "wb")
    # Whatever a back end prints must not get among the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    jobs: queue.SimpleQueue[_Running] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    _reply(replies, _load_kernels())
    while True:
        _run(jobs.get(), replies)


def _load_kernels() -> CompileError | None:
    try:
        prepare()
    except CompileError as error:
        return error
    return None


def _listen(jobs: "queue.SimpleQueue[_Running]") -> None:
    """OR-Tools lets other threads run while it solves, so this one sees the parent go even then."""
    try:
        while True:
            order: Order = pickle.load(sys.stdin.buffer)
            if isinstance(order, WorkerJob):
                jobs.put(running := _Running(order))
            elif order:
                running.news = order
            else:
                running.stop.set()
    finally:
        os._exit(0)


def _run(running: _Running, replies: BinaryIO) -> None:
    job, fault = running.job, None
    try:
        with suppress(SpentError):
            task = SolverTask(job.request, running.stop.is_set, lambda: running.news)
            for finding in getattr(task, job.method)():
                _reply(replies, (job.number, finding))
    except Exception as error:  # The parent reports it, and carries on with what has been found.
        fault = f"{type(error).__name__}: {error}"
    _reply(replies, (job.number, Ended(fault)))


def _reply(replies: BinaryIO, message: object) -> None:
    replies.write(pickle.dumps(message))
    replies.flush()
