"""This module defines the metrics. A label is a configured network's id, or one of the values listed here."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.metadata import version
from itertools import product
from typing import TypeVar, get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from busbridge.alerts.closures.model import Verdict

VERDICTS = get_args(Verdict)
SECONDS = (0.05, 0.1, 0.25, 0.5, 0.75, 1, 2, 3, 5, 8, 11, 15, 30, 60, 120, 300)

Metric = TypeVar("Metric", Counter, Histogram)


class Metrics:
    """This holds all of one process's Prometheus metrics."""

    def __init__(self, network_ids: Iterable[str]) -> None:
        self.registry = CollectorRegistry()
        self._network_ids = tuple(network_ids)
        self._owners_gauges: list[Gauge] = []
        ProcessCollector(namespace="busbridge", registry=self.registry)
        self.gauge("build_info", "The release that is running.", "version").labels(version("busbridge")).set(
            1
        )
        self.ready = self.gauge("ready", "1 when /readyz says so.")
        self.network_owned = self.gauge("network_owned", "1 on the instance that owns it.", "network")
        self.inputs_refused = self.gauge("inputs_refused", "1 while a changed file is unusable.", "network")
        self.owner_failing = self.gauge("owner_failing", "1 until a failed owner has caught up.", "network")
        for network_id in self._network_ids:
            self.owner_failing.labels(network_id)
            self.network_owned.labels(network_id)
            self.inputs_refused.labels(network_id)
        self._define_totals()
        self._define_owners_gauges()

    def _define_totals(self) -> None:
        counter = self._counter
        outcomes = ("read", "superseded", "older", "unreadable")
        self.snapshots = counter("snapshots", "Snapshots received.", outcome=outcomes)
        self.alerts_read = counter("alerts_read", "Alerts read, again in each snapshot.", verdict=VERDICTS)
        self.reviews_raised = counter("reviews_raised", "Open reviews published.")
        self.commands = counter("commands", "Dispatchers' commands.", outcome=("applied", "refused"))
        self.plans = counter("plans_published", "Plans published.", kind=("provisional", "final", "ended"))
        statuses = ("optimal", "feasible", "not_needed", "cancelled", "failed")
        self.solves = counter("solves", "Solves, by how they ended.", status=statuses)
        self.dead_letters = counter("dead_letters", "Records that could not be read.")
        self.reloads = counter("reloads", "Changed files taken into use.")
        self.errors = counter("errors", "Errors.", stage=("feed", "decode", "plan", "reload", "store"))
        self.worker_deaths = Counter(
            "busbridge_solver_worker_deaths",
            "Solver processes that crashed or were killed.",
            registry=self.registry,
        )
        self.solve_seconds = self._histogram("solve_seconds", "The solver's time for a final plan.")
        self.alert_to_plan = self._histogram(
            "alert_to_plan_seconds",
            "From a change being sent to its plan being stored.",
            kind=("first", "final"),
        )

    def _define_owners_gauges(self) -> None:
        gauge = self._owners_gauge
        self.alerts = self.gauge("alerts", "Alerts in the last snapshot.", "network", "verdict")
        self.incidents = gauge("incidents", "Incidents in force or soon to begin.")
        self.incidents_failing = gauge("incidents_failing", "Incidents that could not be planned.")
        self.incidents_waiting = gauge("incidents_waiting", "Incidents that wait for a final plan.")
        self.reviews_open = gauge("reviews_open", "Alerts that wait for a dispatcher.")
        self.buses_in_use = gauge("buses_in_use", "Buses in active plans.")
        self.buses_available = gauge("buses_available", "Buses in the fleet.")
        self.buses_out_of_service = gauge("buses_out_of_service", "Buses that dispatchers have taken out.")
        self.plans_held = gauge("plans_held", "Plans that wait for approval, and are no orders yet.")
        self.orders_due = gauge("orders_due", "Orders that are due and not marked as passed on.")
        self.forecast_wait = gauge(
            "forecast_wait_seconds", "The longest mean wait that an active plan forecasts."
        )
        self.forecast_crowd = gauge("forecast_peak_crowd", "The largest crowd forecast at one station.")
        self.forecast_leaving = gauge("forecast_riders_leaving", "Riders who are expected to give up.")
        self.forecast_delay = gauge("forecast_delay_seconds", "Riders' time that is expected to be lost.")
        self.forecast_delay_without_buses = gauge(
            "forecast_delay_without_buses_seconds", "The same with no buses."
        )
        self.forecast_overflows = gauge("forecast_overflows", "Stations that are forecast to overflow.")
        self.riders_left_over = gauge("riders_left_over", "Riders not carried at steady full service.")
        self.solve_gap = gauge("solve_gap_ratio", "The widest certified gap among the active plans.")
        self.model_variables = gauge("model_variables", "Variables of the largest active model.")
        self.model_constraints = gauge("model_constraints", "Constraints of the largest active model.")
        self.feed_age = gauge("feed_age_seconds", "Time since the last readable snapshot was sent.")
        self.feed_stale = gauge("feed_stale", "1 when the feed has been silent or frozen for too long.")
        self.consumer_lag = gauge("consumer_lag_records", "Records not yet read.")
        self.fenced = gauge("fencing_active", "1 when a former owner is shut out from publishing.")

    def release(self, network_id: str) -> None:
        """Only a network's owner reports its gauges, so that they add up across instances."""
        self.network_owned.labels(network_id).set(0)
        for gauge in self._owners_gauges:
            with suppress(KeyError):
                gauge.remove(network_id)
        for verdict in VERDICTS:
            with suppress(KeyError):
                self.alerts.remove(network_id, verdict)

    def gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"busbridge_{name}", meaning, labels, registry=self.registry)

    def _owners_gauge(self, name: str, meaning: str) -> Gauge:
        self._owners_gauges.append(self.gauge(name, meaning, "network"))
        return self._owners_gauges[-1]

    def _counter(self, name: str, meaning: str, **label: Sequence[str]) -> Counter:
        counter = Counter(f"busbridge_{name}", meaning, ("network", *label), registry=self.registry)
        return self._from_zero(counter, label.values())

    def _histogram(self, name: str, meaning: str, **label: Sequence[str]) -> Histogram:
        labels = ("network", *label)
        histogram = Histogram(f"busbridge_{name}", meaning, labels, registry=self.registry, buckets=SECONDS)
        return self._from_zero(histogram, label.values())

    def _from_zero(self, metric: Metric, values: Iterable[Sequence[str]]) -> Metric:
        """Every series exists from the start, so that a rate sees its first event."""
        for labels in product(self._network_ids, *values):
            metric.labels(*labels)
        return metric
