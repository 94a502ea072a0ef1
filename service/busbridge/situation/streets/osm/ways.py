"""This module turns a way along the streets into the steps that a driver is told."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from busbridge.messages.plan.routes.paths import along_km, compass, decoded, degrees_apart, flat, length_km
from busbridge.messages.plan.streets import LonLat
from busbridge.situation.streets.osm.graph import TOWN_KMH

# Valhalla's types of manoeuvre.
_ARRIVALS = {4, 5, 6}
_U_TURNS = {12, 13}
_SHARP_TURNS = {11, 14}
_TIGHTEST_DEGREES = 135
_SAME_LENGTH_KM = 0.01


@dataclass(frozen=True)
class DrivingStep:
    """A step is one manoeuvre, and the street that follows it."""

    text: str
    """Empty where only the street's name changes."""
    street: str
    path: tuple[LonLat, ...]
    tight: bool = False
    """The turn may be too tight for a bus."""


@dataclass(frozen=True)
class StreetWay:
    """A way is the steps from one place to another."""

    steps: tuple[DrivingStep, ...]
    km: float
    town_km: float
    """The length of town street that would take as long: less than `km`, if some is motorway."""
    rated_min: float = 0
    """At the graph's speeds, which serve only to compare ways."""

    @property
    def path(self) -> list[LonLat]:
        return [*self.steps[0].path[:1], *(point for step in self.steps for point in step.path[1:])]

    @property
    def directions(self) -> list[str]:
        return [step.text for step in self.steps if step.text]

    @property
    def tight_turns(self) -> int:
        return sum(step.tight for step in self.steps)

    def reversals(self) -> Iterator[LonLat]:
        """A point in each dead end where it turns on the spot, as a car can and a bus cannot."""
        path = self.path
        steps = [
            (n, step) for n, (a, b) in enumerate(pairwise(flat(path).tolist())) if abs(step := b - a) > 5e-4
        ]
        for (n, before), (_, after) in pairwise(steps):
            if degrees_apart(compass(before), compass(after)) > 177:
                yield middle(path[n], path[n + 1])


def middle(a: LonLat, b: LonLat) -> LonLat:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def town_km(km: float, rated_min: float) -> float:
    return min(km, rated_min * TOWN_KMH / 60)


def way_of(leg: Mapping[str, Any]) -> StreetWay:
    """From one leg of Valhalla's answer."""
    path, steps = decoded(leg["shape"], digits=6), []
    for each in (each for each in leg["maneuvers"] if each["type"] not in _ARRIVALS):
        own = tuple(path[each["begin_shape_index"] : each["end_shape_index"] + 1])
        turn = degrees_apart(each.get("bearing_before", 0), each.get("bearing_after", 0))
        tight = each["type"] in _U_TURNS or (each["type"] in _SHARP_TURNS and turn > _TIGHTEST_DEGREES)
        said = each["instruction"].replace("Enter the roundabout and take", "At the roundabout, take")
        text = f"{said.removesuffix('.')}{for_distance(each['length'])}."
        caution = " Tight turn: check that there is room." * tight
        steps.append(DrivingStep(text + caution, "", own, tight))
    km, rated_min = length_km(path), leg["summary"]["time"] / 60
    return StreetWay(
        tuple(steps) or (DrivingStep("Pull forward.", "", tuple(path)),),
        km,
        town_km(km, rated_min),
        rated_min,
    )


def with_street_names(way: StreetWay, traced: Mapping[str, Any] | None) -> StreetWay:
    """Cut wherever the street's name changes, by Valhalla's `trace_attributes` of the way.

    A manoeuvre names only the street on which it begins, and may run on through others.
    """
    if not traced or not traced.get("edges"):
        return way
    along = along_km(flat(decoded(traced["shape"], digits=6)))
    if abs(along[-1] - way.km) > _SAME_LENGTH_KM:
        return way
    begins_km = along[[edge["begin_shape_index"] for edge in traced["edges"]]]
    names = [next(iter(edge.get("names", ())), "") for edge in traced["edges"]]
    steps, done_km = [], 0.0
    for step in way.steps:
        own = done_km + along_km(flat(step.path))
        edges = (np.searchsorted(begins_km, (own[:-1] + own[1:]) / 2, side="right") - 1).clip(0).tolist()
        first, done_km = 0, float(own[-1])
        for name, run in groupby([names[edge] for edge in edges] or [""]):
            last = first + len(list(run))
            part = DrivingStep("", "", ()) if first else step
            steps.append(replace(part, street=name, path=step.path[first : last + 1]))
            first = last
    return replace(way, steps=tuple(steps))


def for_distance(km: float) -> str:
    """Such as " for 450 m"."""
    if km < 0.015:
        return ""
    return f" for {round(km * 100) * 10} m" if km < 0.995 else f" for {km:.1f} km"
