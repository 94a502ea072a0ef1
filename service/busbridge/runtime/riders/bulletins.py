"""This module makes a network's bulletins from what is published and stored, so that any instance can."""

import threading
import time
from datetime import timedelta

from busbridge.dispatch.account.account import Account
from busbridge.exports.realtime.bulletin import Bulletin, disruption_of
from busbridge.exports.realtime.feeds import FeedName, feed_message
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.owning.context import NetworkContext

KEPT_S = 2
"""However many riders ask, the work is done no more often than this, unless something is published."""


class LiveBulletins:
    """This holds the latest bulletin of one network, and its feeds."""

    def __init__(self, context: NetworkContext, latest: LatestMessages, owner_silent_s: float) -> None:
        self._context, self._latest = context, latest
        self._network_id = context.inputs.settings.network_id
        self._owner_silent = timedelta(seconds=owner_silent_s)
        self._lock = threading.RLock()
        self._bulletin: Bulletin | None = None
        self._feeds: dict[FeedName, bytes] = {}
        self._serial, self._made_at = -1, 0.0

    def latest(self) -> Bulletin:
        with self._lock:
            serial, now = self._latest.view.serial, time.monotonic()
            if self._bulletin is None or serial != self._serial or now - self._made_at > KEPT_S:
                self._bulletin, self._feeds = self._make(), {}
                self._serial, self._made_at = serial, now
            return self._bulletin

    def is_current(self) -> bool:
        view, now = self._latest.view, self._context.clock.now()
        own = (status for status in view.statuses if status.network_id == self._network_id)
        planned_for = any(now - each.reported_at <= self._owner_silent and not each.failure for each in own)
        return view.connected and planned_for and self._latest.state(self._network_id) is not None

    def feed(self, name: FeedName) -> bytes:
        with self._lock:
            bulletin = self.latest()
            if name not in self._feeds:
                self._feeds[name] = feed_message(name, bulletin).SerializeToString()
            return self._feeds[name]

    def _make(self) -> Bulletin:
        """The plans are the state's, as only there do they always match the account."""
        planner, now = self._context.inputs.current.planner, self._context.clock.now()
        state, picture = self._latest.state(self._network_id), self._context.tracker.picture
        account, records = (state.account, state.records) if state else (Account(), {})
        disruptions = [
            disruption_of(plan, records[key].opened_at if key in records else now, account, picture, now)
            for key, plan in (state.plans() if state else {}).items()
            if plan.status == "active"
        ]
        return Bulletin(planner.network, planner.settings.advice, now, disruptions)
