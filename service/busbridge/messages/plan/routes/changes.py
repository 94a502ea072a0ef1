"""This module says what drivers must be told of a line's kerbs and streets when a revision changes them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.routes.paths import km_from
from busbridge.messages.plan.streets import PlanKerb, PlanLeg
from busbridge.messages.steering import ClosedStreet
from busbridge.messages.words import listed

_ON_ROUTE_KM = 0.03
_MOST_SAID = 4


def route_changes(before: Plan, after: Plan) -> tuple[tuple[str, str], ...]:
    """By the code of each line that was running."""
    lines = {line.code: line for line in after.lines}
    closed = [each for each in after.steering.closed_streets if each not in before.steering.closed_streets]
    changes = ((old.code, _changed(before, old, lines.get(old.code), closed)) for old in before.lines)
    return tuple((code, change) for code, change in changes if change)


def _changed(before: Plan, old: PlanLine, new: PlanLine | None, closed: Sequence[ClosedStreet]) -> str:
    """Such as "goes from Harbour to Central by Mill Lane". Empty if nothing has changed.

    `new` is None for a line that stops running, whose buses still end their trips.
    """
    parts = [*_streets(old, new), *_kerbs(old, new)] if new else []
    parts[_MOST_SAID:] = ["has more changes, which are on its new sheet"] * (len(parts) > _MOST_SAID)
    buses = {order.bus_id for order in before.assignments if order.line_id == old.id}
    empty = (drive.leg for drive in before.empty_drives if buses.intersection(drive.bus_ids))
    paths = [leg.path for leg in (*old.legs, *empty) if leg.source != "none"]
    in_the_way = {s.label: s for s in closed if any(km_from(s, path) < _ON_ROUTE_KM for path in paths)}
    if in_the_way:
        parts.insert(0, f"cannot use {listed(list(in_the_way))}")
    return "; ".join(parts)


def _streets(old: PlanLine, new: PlanLine) -> Iterator[str]:
    before = _legs(old)
    for (start, end), leg in _legs(new).items():
        if (was := before.get((start, end))) is None:
            continue
        if leg.source == "none" != was.source:
            yield f"has no known way from {start} to {end}"
        elif leg.source != "none" and was.path != leg.path:
            known = {street.name for street in was.streets}
            other = list(dict.fromkeys(s.name for s in leg.streets if s.name and s.name not in known))
            yield f"goes from {start} to {end} {f'by {listed(other, most=6)}' if other else 'another way'}"


def _kerbs(old: PlanLine, new: PlanLine) -> Iterator[str]:
    before = _calls(old)
    for (name, end), kerb in _calls(new).items():
        if (was := before.get((name, end))) and (was.lat, was.lon) != (kerb and (kerb.lat, kerb.lon)):
            yield f"stops for {name} {f'at {kerb.name}' if kerb else 'where it is safe'}, towards {end}"


def _legs(line: PlanLine) -> dict[tuple[str, str], PlanLeg]:
    """By the names of their ends."""
    return dict(zip(pairwise(line.stop_names + line.stop_names[-2::-1]), line.legs, strict=False))


def _calls(line: PlanLine) -> dict[tuple[str, str], PlanKerb | None]:
    """By the name of the station, and of the end that the bus makes for."""
    ways = ((line.stop_names, line.outbound_kerbs), (line.stop_names[::-1], line.inbound_kerbs))
    return {
        (name, names[-1]): kerb for names, kerbs in ways for name, kerb in zip(names, kerbs, strict=False)
    }
