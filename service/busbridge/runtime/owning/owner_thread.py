"""This module runs a network's owner on a thread of its own."""

import threading
import time
from collections.abc import Callable, Collection
from contextlib import closing

from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.owning.owner import Owner
from busbridge.runtime.ports import Inbox, Store

STUCK_S = 180
"""Far beyond every time-out that an owner waits on."""
CLOSING_S = 5
RETRY_S = 2
"""The pause before a network whose owner failed is taken up again."""


class OwnerThread:
    """This is the thread of one owner, from taking a network up to giving it up."""

    def __init__(self, context: NetworkContext, store: Store, open_inbox: Callable[[], Inbox]) -> None:
        self._context = context
        self._owner: Owner | None = None
        self._stop = threading.Event()
        self._drain_s = 0.0
        self._thread = threading.Thread(target=self._run, args=(store, open_inbox), name="owner", daemon=True)
        self._thread.start()

    @property
    def ready(self) -> bool:
        return self._owner is not None

    @property
    def stuck(self) -> bool:
        owner = self._owner
        return owner is not None and time.monotonic() - owner.pulse > STUCK_S

    @property
    def over(self) -> bool:
        return not self._thread.is_alive()

    def stop(self, drain_s: float = 0) -> None:
        self._drain_s = drain_s
        self._stop.set()

    def wait(self, timeout_s: float) -> None:
        self._thread.join(max(timeout_s, 0))

    def _run(self, store: Store, open_inbox: Callable[[], Inbox]) -> None:
        try:
            with closing(store):
                if self._context.failure:
                    # By itself, since the state may be what cannot be read or written.
                    store.write(None, self._context.with_failure(self._context.told))
                with closing(open_inbox()) as inbox:
                    self._own(Owner(self._context, inbox, store))
        except Exception as error:  # one network's trouble must not reach the others
            self._context.fail(error)
            self._stop.wait(RETRY_S)

    def _own(self, owner: Owner) -> None:
        self._owner = owner
        try:
            while not self._stop.is_set():
                owner.work(self._stop)
        finally:
            self._owner = None
            owner.close(self._drain_s)


def end_all(threads: Collection[OwnerThread], drain_s: float) -> None:
    """Gives up on a thread that waits for an absent broker: what it has not stored is delivered again."""
    deadline = time.monotonic() + drain_s + CLOSING_S
    for thread in threads:
        thread.stop(drain_s)
    for thread in threads:
        thread.wait(deadline - time.monotonic())
