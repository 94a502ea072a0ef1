"""Worker processes are kept between solves. They start afresh, are never forked, and can be killed."""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from busbridge.errors import CompileError

COMMAND = (sys.executable, "-P", "-c", "from busbridge.solver.workers.worker import main; main()")
ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Otherwise glibc hands each large array back to the system, and the next one faults its pages in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}
PER_SOLVE = 2
KEPT_IDLE = 4
START_LIMIT_S = 60
_POLL_S = 0.01
ON_DEATH: list[Callable[[int], None]] = []
"""Each is given the exit status of a worker, busy or idle, that ended without our killing it."""


class Worker:
    """This is one worker process. Nothing here waits on it, so one that hangs cannot hold up its caller."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **ENVIRONMENT, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent, which then stops its workers.
        )
        self.on_reply: Callable[[Any], None] = _ignore
        """Given each reply, and None once the process has gone."""
        self.gone = False
        self.compile_error: CompileError | None = None
        self._started_at, self._ready = time.monotonic(), False
        self._orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        for target, pipe in ((self._write, self.process.stdin), (self._read, self.process.stdout)):
            threading.Thread(target=target, args=(pipe,), name="solver-pipe", daemon=True).start()

    @property
    def starting(self) -> bool:
        return not (self._ready or self.gone) and time.monotonic() < self._started_at + START_LIMIT_S

    def send(self, order: object) -> None:
        self._orders.put(pickle.dumps(order))

    def kill(self) -> None:
        self.gone = True
        self.process.kill()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while order := self._orders.get():
                pipe.write(order)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        # A process that dies in mid-sentence can make unpickling raise nearly anything.
        with suppress(Exception), pipe:
            self.compile_error = pickle.load(pipe)
            self._ready = True
            while True:
                reply = pickle.load(pipe)  # First, since `on_reply` may change while it waits.
                self.on_reply(reply)
        unasked = not self.gone
        self.kill()
        self._orders.put(b"")
        status = self.process.wait()
        for mourn in tuple(ON_DEATH) if unasked else ():
            mourn(status)
        self.on_reply(None)


class Pool:
    """The pool keeps the workers that have no job."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Starts empty, as a forked child must: the workers are its parent's."""
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self.started = False
        """Whether the first workers have been waited for."""

    def fill(self) -> None:
        """Starts enough workers for a solve, without waiting. The solve reports any that cannot start."""
        with self._lock, suppress(OSError):
            self._idle = [worker for worker in self._idle if not worker.gone]
            self._idle += [Worker() for _ in range(PER_SOLVE - len(self._idle))]

    def await_start(self, stopped: Callable[[], bool]) -> None:
        """Waits for the idle workers to load their kernels, and raises CompileError if one could not."""
        for worker in list(self._idle):
            while worker.starting and not stopped():
                time.sleep(_POLL_S)
            if worker.compile_error:
                self.close()
                raise worker.compile_error
        self.started = not stopped()

    def take(self) -> Worker:
        with self._lock:
            self._idle = sorted(
                (worker for worker in self._idle if not worker.gone), key=lambda it: it.starting
            )
            return self._idle.pop(0) if self._idle else Worker()

    def give_back(self, worker: Worker) -> None:
        worker.on_reply = _ignore
        with self._lock:
            if len(self._idle) < KEPT_IDLE:
                self._idle.append(worker)
            else:
                worker.kill()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().kill()


def _ignore(_: object) -> None:
    pass


POOL = Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.forget)
