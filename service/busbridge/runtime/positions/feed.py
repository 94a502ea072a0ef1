"""This module takes one network's vehicle positions to its tracker."""

import threading
from collections.abc import Sequence
from datetime import datetime

import structlog

from busbridge.alerts.decoding.vehicles import VehicleSnapshot, decode_vehicles
from busbridge.dispatch.tracking.course import NetworkPlaces
from busbridge.dispatch.tracking.vehicles import FRESH
from busbridge.planning.planner import Planner
from busbridge.runtime.latest import LatestMessages
from busbridge.runtime.monitoring.metrics import Metrics
from busbridge.runtime.owning.context import NetworkContext
from busbridge.runtime.positions.fleet_ids import FleetIds

FOLLOW_S = 1
"""Between looks at whether the plans have changed."""


class PositionFeed:
    """This hands a network's positions to its tracker, and keeps account of what is wrong with their feed."""

    def __init__(self, context: NetworkContext, latest: LatestMessages) -> None:
        self.settings = context.inputs.settings
        self.log = structlog.get_logger(__name__).bind(network=self.settings.network_id)
        self._context, self._latest = context, latest
        self._lock = threading.Lock()
        self._ground: tuple[Planner, NetworkPlaces] | None = None
        self._followed: object = None
        self._fleet_ids = FleetIds()
        self._live_at = context.clock.now() if self.settings.feed.vehicles else None
        """When the feed last showed life. None: there is no sign that the network has one."""

    def decode(self, data: bytes) -> VehicleSnapshot:
        return decode_vehicles(data, "vehicles", self.settings.alerts)

    def take(self, snapshots: Sequence[tuple[VehicleSnapshot, datetime]]) -> None:
        """Each with when it was sent, by the wall clock, which dates the positions that have no time."""
        if not snapshots:
            return
        clock, tracker = self._context.clock, self._context.tracker
        positions = [
            vehicle._replace(at=clock.reading(vehicle.at) if vehicle.at else clock.when(sent_at))
            for snapshot, sent_at in snapshots
            for vehicle in snapshot.vehicles
        ]
        with self._lock:
            now = clock.now()
            if tracker.picture.heard_at is None or tracker.picture.fault:
                self.log.info("vehicles_heard", vehicles=len(positions), unplaced=snapshots[-1][0].unplaced)
            tracker.hear(self._fleet_ids.labelled(positions, self._current_ground().depots, now), now)
            if not (self._live_at and positions) or any(p.at and now - p.at <= FRESH for p in positions):
                self._live_at = now
            self._follow(positions_came=True)

    def fail(self, cause: str, bug: Exception | None = None) -> None:
        self.log.warning("vehicles_failed", cause=cause, exc_info=bug)
        with self._lock:
            self._context.tracker.report_fault(cause)

    def recover(self) -> None:
        with self._lock:
            self._context.tracker.report_fault(None)

    def follow_plans(self, stop: threading.Event) -> None:
        while not stop.wait(FOLLOW_S):
            with self._lock:
                self._follow(positions_came=False)

    def fresh_vehicles(self) -> int:
        now = self._context.clock.now()
        return sum(heard.is_fresh(now) for heard in self._context.tracker.picture.vehicles.heard.values())

    def has_fault(self) -> bool:
        return self._context.tracker.picture.fault is not None

    def is_unmatched(self) -> bool:
        return self._context.tracker.picture.mismatch is not None

    def silent_s(self) -> float:
        return (self._context.clock.now() - self._live_at).total_seconds() if self._live_at else 0

    def _current_ground(self) -> NetworkPlaces:
        planner = self._context.inputs.current.planner
        if self._ground is None or self._ground[0] is not planner:
            self._ground = planner, ground_of(planner)
        return self._ground[1]

    def _follow(self, *, positions_came: bool) -> None:
        network_id, view = self.settings.network_id, self._latest.view
        plans = view.active_plans(network_id)
        state = self._latest.state(network_id)
        assigned, freed = (state.account.vehicles, {*state.account.freed}) if state else ({}, set())
        followed = ([(plan.incident_id, plan.revision) for plan in plans], assigned, freed)
        if not positions_came and followed == self._followed:
            return
        self._followed = followed
        ground, was_unmatched = self._current_ground(), self.is_unmatched()
        try:
            self._context.tracker.follow(plans, assigned, ground, self._context.clock.now(), freed)
        except Exception as error:  # plans then go by the orders, and the board says so
            self.log.exception("tracking_failed")
            self._context.tracker.report_fault(f"internal error: {error!r}")
        if (mismatch := self._context.tracker.picture.mismatch) and not was_unmatched:
            self.log.warning("vehicles_unmatched", cause=mismatch)


def ground_of(planner: Planner) -> NetworkPlaces:
    buses = planner.fleet.buses(planner.fleet.size)
    depots = {bus.id: bus.depot.place if bus.depot else None for bus in buses}
    return NetworkPlaces(planner.network.stations, depots, planner.builder.drive_min)


def export(feeds: Sequence[PositionFeed], metrics: Metrics) -> None:
    fresh = metrics.gauge("vehicles_fresh", "Vehicles with a fresh and credible position.", "network")
    failing = metrics.gauge(
        "vehicle_feed_failing", "1 while the last positions could not be read.", "network"
    )
    silent = metrics.gauge(
        "vehicle_feed_silent_seconds", "Time since a new position came. 0 without such a feed.", "network"
    )
    unmatched = metrics.gauge("vehicles_unmatched", "1 while no vehicle heard is of the fleet.", "network")
    for feed in feeds:
        silent.labels(feed.settings.network_id).set_function(feed.silent_s)
        unmatched.labels(feed.settings.network_id).set_function(feed.is_unmatched)
        fresh.labels(feed.settings.network_id).set_function(feed.fresh_vehicles)
        failing.labels(feed.settings.network_id).set_function(feed.has_fault)
