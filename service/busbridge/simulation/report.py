"""This is what `busbridge simulate` reports.

Counts and minutes are for one horizon. Where orders are played through an outage they run until trains
return, as means over its endings and days, and `model` is the plan's forecast. Peaks, headways and the queues
over time are then those of the estimated day, if trains stay out.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from busbridge.simulation.conditions import Conditions


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class Figure(_Part):
    """This is a simulated figure with its interval, beside the model's."""

    simulated: float
    """The mean of the replications."""
    low: float
    high: float
    """With `low`, the 95% confidence interval of that mean."""
    model: float | None = None
    """Null where the model has no such figure."""


class Totals(_Part):
    """These are the figures over all stations and lines."""

    cost: Figure
    passenger_min: Figure
    """Riding, waiting, walking, rail and the price of giving up."""
    waiting_min: Figure
    riding_min: Figure
    wait_min: Figure
    """The mean wait for one bus."""
    wait_p95_min: Figure
    left_behind: Figure
    """Waits in which a full bus went without the rider."""
    crowd: Figure
    """The mean number of riders waiting at the most crowded station."""
    crowd_peak: Figure
    """The most who wait at any one station at once."""
    left_over: Figure
    """Riders who gave up, at once or after waiting."""
    out_of_patience: Figure
    """Those of them who gave up after waiting."""
    bus_delay_min: Figure
    """The mean wait for a berth."""


class StationOutcome(_Part):
    """These are the figures of one station."""

    id: str
    name: str
    wait_min: Figure
    wait_p95_min: Figure
    crowd: Figure
    """The mean number of riders waiting."""
    crowd_peak: Figure
    crowd_room: float
    """The riders that the station holds."""
    left_over: Figure
    bus_delay_min: Figure
    blocked_min: Figure
    """The mean time for which a bus holds its berth because it cannot pull out."""
    in_street: Figure
    """The share of buses that queue in the traffic because the entry space is full."""


class LineOutcome(_Part):
    """These are the figures of one line."""

    id: str
    name: str
    packets: int
    runs: Figure
    headway_cv: Figure
    """The variation of the gaps between departures, averaged over the line's calls."""


class Queues(_Part):
    """These are means of the replications, at each of `minutes` from the first rider."""

    minutes: tuple[float, ...]
    riders: dict[str, tuple[float, ...]]
    """Waiting for a bus, by station."""
    buses: dict[str, tuple[float, ...]]
    """Waiting for a berth, by station."""


class EndingOutcome(_Part):
    """These are the figures of the estimated day, if trains are back after so long."""

    after_min: int
    probability: float
    buses: Figure
    """Called by then."""
    delay_min: Figure
    mean_wait_min: Figure
    riders_leaving: Figure
    peak_crowd: Figure


class OutageOutcome(_Part):
    """These are the figures that only orders have."""

    buses: int
    """That have orders."""
    instructions: int = 0
    """Those in which the orders were passed on. 0 if the orders are not in instructions."""
    instruction_min: float = 0
    """The mean time that each took."""
    told_share: float = 1
    """The share of riders who knew the plan."""
    delay_min: Figure
    """Rider-minutes lost against travelling by train."""
    bus_hours: Figure
    endings: tuple[EndingOutcome, ...]


class SimulatedOutcome(_Part):
    """These are all the figures of a plan, or of the shuttle."""

    totals: Totals
    stations: tuple[StationOutcome, ...]
    lines: tuple[LineOutcome, ...]
    queues: Queues
    outage: OutageOutcome | None = None
    """Set where orders were played through an outage."""


class SimulationReport(_Part):
    """The report sets a plan beside the all-stops shuttle."""

    version: Literal[1] = 1
    problem: str
    mode: Literal["steady", "depots"]
    horizon_min: float
    conditions: Conditions
    plan: SimulatedOutcome
    all_stops: SimulatedOutcome
    gain: Figure
    """The share of the shuttle's cost that the plan saves, with the same riders on both."""
    winner: Literal["plan", "all_stops", "neither"]
    """`neither` when the interval of the gain includes zero."""
