"""Each bus is told a duty, in an instruction that it may share with others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from busbridge.solver.problem.model import Line
from busbridge.solver.problem.outage import Depot


@dataclass(frozen=True)
class OrderedTrip:
    """This is a trip that a bus is to make."""

    stops: tuple[str, ...]
    """From the stop at which it begins to the end of the line."""
    leave_min: float
    """It leaves no sooner."""


@dataclass(frozen=True)
class BusDuty:
    """A duty is one bus's line and trips."""

    bus_id: str
    depot: Depot
    line: Line
    trips: tuple[OrderedTrip, ...]
    set_out_min: float | None = None
    """When it leaves its depot, if it is there. None: just in time, by the depot's `reach_min`."""
    instruction: int | None = None
    """From 1, in the order of passing on. None: the driver knows at once."""


def trip_from(line: Line, stop: str, direction: str, leave_min: float) -> OrderedTrip:
    stops = line.stops if direction == "outbound" else line.stops[::-1]
    return OrderedTrip(stops[stops.index(stop) :], leave_min)


def as_instructions(duties: Sequence[BusDuty]) -> tuple[BusDuty, ...]:
    """Gives one instruction to the buses that share a depot, a line and a pattern, whatever their times.

    The instruction whose first bus must leave its depot soonest is passed on first.
    """
    groups: list[list[BusDuty]] = []
    for duty in sorted(duties, key=lambda duty: -len(duty.trips)):
        if group := next((group for group in groups if _follows(duty, group[0])), None):
            group.append(duty)
        else:
            groups.append([duty])
    groups.sort(key=lambda group: (min(map(_set_out_min, group)), -len(group)))
    number = {duty.bus_id: n for n, group in enumerate(groups, 1) for duty in group}
    return tuple(replace(duty, instruction=number[duty.bus_id]) for duty in duties)


def _follows(duty: BusDuty, longer: BusDuty) -> bool:
    same_trips = all(a.stops == b.stops for a, b in zip(duty.trips, longer.trips, strict=False))
    return (duty.depot.id, duty.line.id) == (longer.depot.id, longer.line.id) and same_trips


def _set_out_min(duty: BusDuty) -> float:
    return duty.trips[0].leave_min - duty.depot.reach_min[duty.trips[0].stops[0]]
