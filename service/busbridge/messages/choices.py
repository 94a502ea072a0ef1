"""This module splits a `steer` command into choices that can be undone singly, and adds them up."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from busbridge.errors import InputError
from busbridge.messages.commands import Steer
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.record import Choice, Signed
from busbridge.messages.steering import Choices, Steering
from busbridge.messages.words import counted
from busbridge.railway.network.model import Network

MOST_CHOICES = 20
"""Of one incident. It keeps their sum within the bounds of `Steering`."""


def steering_of(choices: Iterable[Choice]) -> Steering:
    fields: dict[str, object] = {}
    for choice in choices:
        for name, value in choice.steering.model_dump(exclude_defaults=True).items():
            match fields.get(name):
                case tuple() as before:
                    fields[name] = (*before, *value)
                case dict() as before:
                    fields[name] = before | value
                case _:
                    fields[name] = value
    return Steering.model_validate(fields)


def obeys(plan: Plan, steering: Steering) -> bool:
    """Whether the plan's orders keep to the choices that limit them, whatever it was made for."""
    running = {way for line in plan.lines for way in (line.stops, line.stops[::-1])}
    return not (
        (steering.max_buses is not None and plan.buses > steering.max_buses)
        or (steering.max_lines is not None and len(plan.lines) > steering.max_lines)
        or (steering.all_stops_only and not all(line.standard for line in plan.lines))
        or any(line.id in steering.dropped_lines for line in plan.lines)
        or any(stop in steering.barred_stations for line in plan.lines for stop in line.stops)
        or (plan.lines and not {*plan.steering.closed_streets}.issuperset(steering.closed_streets))
        or (plan.lines and not running.issuperset(steering.required_lines))
    )


def steered(
    choices: Sequence[Choice],
    steer: Steer,
    signed: Signed,
    lines: Sequence[PlanLine],
    network: Network | None,
) -> tuple[Choice, ...]:
    """The choices in force after the command. Raises InputError if they contradict each other."""
    kept = {choice.id: choice for choice in choices if choice.id not in steer.undo}
    if steer.back_at and steer.back_at <= signed.at:
        raise InputError("back_at", "trains cannot be expected back at a time that has passed")
    for choice_id, text, alone in _singly(steer, signed.at, lines, network):
        kept[choice_id] = Choice(id=choice_id, text=text, steering=alone, by=signed.by, at=signed.at)
    # A line that was dropped has left the plan, and its id may be all that is known of it.
    if (
        unknown := {*steer.dropped_lines}
        - {line.id for line in lines}
        - {*steering_of(choices).dropped_lines}
    ):
        raise InputError("dropped_lines", f"the plan has no line with the id {min(unknown)!r:.80}")
    if len(kept) > MOST_CHOICES:
        raise InputError("choices", f"an incident takes at most {MOST_CHOICES}; undo one first")
    _check_together(steering_of(kept.values()), lines, network)
    return tuple(kept.values())


def choices_behind(plan: Plan, now: datetime, network: Network | None) -> tuple[Choice, ...]:
    """Who made them is not in the plan."""
    at = plan.made_at or now
    return tuple(
        Choice(id=i, text=t, steering=s, at=at) for i, t, s in _singly(plan.steering, at, (), network)
    )


def _singly(
    steer: Choices, now: datetime, lines: Sequence[PlanLine], network: Network | None
) -> Iterator[tuple[str, str, Steering]]:
    if steer.max_lines is not None:
        yield "max_lines", f"At most {counted(steer.max_lines, 'line')}", Steering(max_lines=steer.max_lines)
    if steer.max_buses is not None:
        yield "max_buses", f"At most {counted(steer.max_buses, 'bus')}", Steering(max_buses=steer.max_buses)
    if steer.all_stops_only:
        yield "all_stops_only", "All-stops lines only", Steering(all_stops_only=True)
    for line_id in steer.dropped_lines:
        name = next((line.name for line in lines if line.id == line_id), f"the line {line_id}")
        yield f"drop:{line_id}", f"Do not run {name}", Steering(dropped_lines=(line_id,))
    for stops in steer.required_lines:
        text = f"Run a line {_route(stops, network)}"
        yield f"require:{' '.join(min(stops, stops[::-1]))}", text, Steering(required_lines=(stops,))
    for station in steer.barred_stations:
        text = f"Buses cannot stop at {_name(station, network)}"
        yield f"bar:{station}", text, Steering(barred_stations=(station,))
    for street in steer.closed_streets:
        text = f"Buses cannot use {street.label}"
        yield f"street:{street.lat:.5f},{street.lon:.5f}", text, Steering(closed_streets=(street,))
    for station, factor in steer.crowd_factors.items():
        text = f"Riders at {_name(station, network)}: {factor:g} times the estimate"
        yield f"crowd:{station}", text, Steering(crowd_factors={station: factor})
    zone = network.timezone if network else UTC
    for station, riders in steer.riders_waiting.items():
        at = steer.counted_at.get(station, now) if isinstance(steer, Steering) else now
        text = f"Counted at {at.astimezone(zone):%H:%M}: {riders:,} waiting at {_name(station, network)}"
        yield f"count:{station}", text, Steering(riders_waiting={station: riders}, counted_at={station: at})
    if steer.back_at:
        back = steer.back_at.astimezone(zone)
        day = "" if back.date() == now.astimezone(zone).date() else f" on {back.day} {back:%b}"
        yield "back_at", f"Trains expected back at {back:%H:%M}{day}", Steering(back_at=steer.back_at)
    if isinstance(steer, Steer) and steer.call_now:
        yield "call_now", "Later buses called early", Steering(call_now_at=now)


def _check_together(steering: Steering, lines: Sequence[PlanLine], network: Network | None) -> None:
    """What can be told without planning."""
    required = steering.required_lines
    for most, noun in ((steering.max_lines, "line"), (steering.max_buses, "bus")):
        if most is not None and len(required) > most:
            needed = counted(len(required), "required line")
            raise InputError("choices", f"{needed} cannot run with at most {counted(most, noun)}")
    dropped = [line.stops for line in lines if line.id in steering.dropped_lines]
    for stops in required:
        route = f"the required line {_route(stops, network)}"
        if barred := next((stop for stop in stops if stop in steering.barred_stations), None):
            raise InputError("choices", f"{route} calls at {_name(barred, network)}, where buses cannot stop")
        if stops in dropped or stops[::-1] in dropped:
            raise InputError("choices", f"{route} cannot also be dropped; undo the requirement")


def _route(stops: Sequence[str], network: Network | None) -> str:
    return " – ".join(_name(stop, network) for stop in stops)


def _name(station_id: str, network: Network | None) -> str:
    """The id stands in for a station that has left the timetable."""
    return network.stations[station_id].name if network and station_id in network.stations else station_id


def check_stations(steer: Steer, network: Network) -> None:
    named = (
        *steer.barred_stations,
        *steer.crowd_factors,
        *steer.riders_waiting,
        *(s for stops in steer.required_lines for s in stops),
    )
    if unknown := next((station for station in named if station not in network.stations), None):
        raise InputError("action", f"the timetable has no station with the id {unknown!r:.80}")
