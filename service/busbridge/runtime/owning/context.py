"""This module holds what an instance keeps for a network, whether or not it owns it."""

from dataclasses import dataclass, field

from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.clock import clock
from busbridge.messages.status import NetworkStatus
from busbridge.runtime.causes import as_bug, cause_of
from busbridge.runtime.clock import Clock
from busbridge.runtime.monitoring.reporter import Reporter
from busbridge.runtime.owning.inputs import Inputs
from busbridge.settings.service import LifecycleSettings

_CAUSE_CHARACTERS = 200


@dataclass
class NetworkContext:
    """This holds one network's planner, reporter, clock and tracker, which outlast any one owner."""

    inputs: Inputs
    reporter: Reporter
    clock: Clock
    rules: LifecycleSettings
    tracker: Tracker = field(default_factory=Tracker)
    failure: str | None = None
    """Outlives the owner that failed: the next one starts well, and may fail at the same plan."""
    told: NetworkStatus | None = None
    """The last status that this instance published, without any failure."""

    def fail(self, error: Exception) -> None:
        cause = cause_of(error)
        self.reporter.owner_failed(cause, as_bug(error))
        at = clock(self.clock.now(), self.inputs.current.planner.network.timezone)
        self.failure = (
            f"The planner failed at {at} and is trying again ({cause[:_CAUSE_CHARACTERS]}). "
            "Closures may be missing, and plans out of date."
        )

    def recover(self) -> None:
        if self.failure:
            self.failure = None
            self.reporter.owner_recovered()

    def with_failure(self, status: NetworkStatus | None) -> NetworkStatus:
        """The status as of now. None stands for that of a network whose state has never been read."""
        now = self.clock.now()
        status = status or NetworkStatus(network_id=self.inputs.settings.network_id, reported_at=now)
        faults = (self.failure, *status.faults) if self.failure else status.faults
        return status.model_copy(update={"reported_at": now, "failure": self.failure, "faults": faults})
