"""This module words what a dispatcher should know of a plan's kerbs and streets."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.model import PlanLine
from busbridge.messages.plan.streets import PlanKerb
from busbridge.messages.steering import ClosedStreet
from busbridge.messages.words import listed
from busbridge.situation.streets.legs import Hop
from busbridge.situation.streets.osm.router import Closed


def on_kerbs(lines: Sequence[PlanLine]) -> Iterator[Assumption]:
    """What a dispatcher should know of these lines' kerbs. Nothing, where the timetable gives none at all."""
    calls = [
        (name, kerb)
        for line in lines
        for names, kerbs in (
            (line.stop_names, line.outbound_kerbs),
            (line.stop_names[::-1], line.inbound_kerbs),
        )
        for name, kerb in zip(names, kerbs or [None] * len(names), strict=True)
    ]
    known = [(name, kerb) for name, kerb in calls if kerb]
    if not known:
        return
    if lacking := list(dict.fromkeys(name for name, kerb in calls if not kerb or kerb.source == "map")):
        text = (
            f"No bus stop is known at {listed(lacking, most=12)}, in one direction or both:"
            " tell drivers where it is safe to stop."
        )
        yield Assumption(topic="kerbs", text=text, estimate=True)
    if any(kerb.source == "regular_bus" for _, kerb in known):
        text = "Kerbs that the agency has not chosen are regular bus stops, which those buses use too."
        yield Assumption(topic="kerbs", text=text, estimate=True)
    name, furthest = max(known, key=lambda call: call[1].walk_min)
    if furthest.walk_min >= 1:
        text = (
            f"The walk between station and kerb takes up to {furthest.walk_min:.0f} min ({name})."
            " It counts in who would rather go round, and in the forecast's delay, but not in its cost."
        )
        yield Assumption(topic="kerbs", text=text)


def on_legs(lines: Sequence[PlanLine], hops: Mapping[str, Sequence[Hop]]) -> Iterator[Assumption]:
    """`hops` are by line id, out and then back."""
    lacking: dict[str, list[str]] = defaultdict(list)
    tight: list[str] = []
    if off := list(dict.fromkeys(name for own in hops.values() for hop in own for name in hop.off_map)):
        yield on_roads(
            f"The map has no open street at {listed(off, most=12)}, so no route is known to or from there."
            " Tell drivers the way; the map has no part in those times."
        )
    for line in lines:
        names = pairwise(line.stop_names + line.stop_names[-2::-1])
        for (start, end), hop in zip(names, hops[line.id], strict=False):
            if hop.way is None and not hop.off_map:
                lacking[hop.why_none].append(f"{start} to {end}")
            elif hop.source == "map" and any(way.tight_turns for way in hop.ways):
                tight.append(f"{start} to {end}")
    for why, named in lacking.items():
        text = (
            f"No route is known from {listed(list(dict.fromkeys(named)), most=12)}, as {why}."
            " Tell drivers the way; the map has no part in those times."
        )
        yield on_roads(text)
    if any(hop.way and hop.source == "map" for own in hops.values() for hop in own):
        text = "Routes come from OpenStreetMap and have not been surveyed."
        if tight:
            text += f" A turn may be too tight for a bus from {listed(list(dict.fromkeys(tight)), most=6)}."
        yield on_roads(text)


def on_turning(more_min: Mapping[str, float], layover_min: float) -> Iterator[Assumption]:
    """`more_min` is what each line, by its code, drives in a round trip beyond what its times allow."""
    for late in (False, True):
        lines = [
            f"{n:.0f} min on line {code}"
            for code, n in more_min.items()
            if n >= 1 and (n > layover_min) == late
        ]
        effect = "It is more than the rest, so buses will run late" if late else "It comes out of the rest"
        if lines:
            yield on_roads(
                f"Turning round takes longer than the times allow: {listed(lines, most=8)}. {effect}."
            )


def on_roads(text: str) -> Assumption:
    return Assumption(topic="roads", text=text, estimate=True)


def unplaced_streets(closing: Mapping[ClosedStreet, Closed]) -> Iterator[str]:
    """Drivers are told a closed street's name, so it must be that of the street which routes avoid."""
    for street, points in closing.items():
        place = f"{street.lat:.5f}, {street.lon:.5f}"
        if not points:
            yield f"The map has no street for buses at {place}."
        elif street.name and street.name != points[0].street:
            yield f"The map has {points[0].street or 'a street with no name'} at {place}, not {street.name}."


def on_closed_streets(
    streets: Sequence[str], agreed_lines: Collection[str], kerbs: Collection[PlanKerb]
) -> Iterator[Assumption]:
    """With the agreed lines and the kerbs that are on them."""
    if streets:
        names = listed(list(dict.fromkeys(streets)), most=8)
        text = f"Routes avoid {names}, between the junctions on either side of each point that was closed."
        yield Assumption(topic="roads", text=text)
    if agreed_lines:
        yield on_roads(f"The agreed route of {listed(sorted(agreed_lines))} is closed, so the map's is used.")
    if given := sorted({kerb.name for kerb in kerbs if kerb.source in ("agency", "replacement_bus")}):
        yield Assumption(topic="kerbs", text=f"Buses cannot use {listed(given)}: the street there is closed.")
