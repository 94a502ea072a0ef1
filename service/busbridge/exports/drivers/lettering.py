"""This module chooses how to print a line's directions so that they fit on one page."""

import math
import re
from typing import NamedTuple

from busbridge.messages.plan.model import Direction, PlanLine
from busbridge.messages.plan.streets import PlanKerb, PlanLeg

# In CSS pixels, which the map's units nearly are.
_COLUMN_WIDTH, _COLUMN_HEIGHT = 325, 760
"""What is left for one direction's map and text, on A4 or Letter."""
_TALLEST_MAP = 360
_LETTER_EM = 0.56
"""The mean width of a letter, in the widest font that is likely."""

_SHORT_FORMS = (
    (r"^Turn (left|right)\b", r"\1"),
    (r"^Drive ((?:north|south|east|west)\w*) on ", r"\1: "),
    (r"^At the roundabout, take the (\w+ exit)", r"Roundabout, \1"),
    (r" to stay on [^.]*?(?= for \d|\.$)", ""),
    (r" onto ", ": "),
    (r" for ([\d.]+ k?m)\.", r", \1."),
    (r"\.$", ""),
)


class Lettering(NamedTuple):
    """A lettering is one way to print directions. print.css has a class of the same name and figures."""

    name: str
    points: float
    line_height: float
    smallest_map: int
    brief: bool = False
    """Steps are shortened, and run on from the name of their stop. Otherwise each has a row."""
    pages: int = 1
    """With two, each direction has a page of two columns."""

    def steps(self, leg: PlanLeg, *, turning: bool = False) -> list[str]:
        """The steps to the leg's stop; or with `turning`, any by which the bus then turns round."""
        steps = leg.directions[leg.arrival_step :] if turning else leg.directions[: leg.arrival_step]
        if turning and len(steps) < 2:
            return []
        return [shortened(step) if self.brief else step for step in steps]


_LETTERINGS = (
    Lettering("large", 10, 1.25, 210),
    Lettering("listed", 8.5, 1.25, 210),
    Lettering("close brief", 8.5, 1.2, 130, brief=True),
    Lettering("small brief", 7.75, 1.15, 110, brief=True),
    Lettering("dense brief", 7, 1.12, 70, brief=True),
    # Smaller print would be of no use in a cab.
    Lettering("long brief", 8.5, 1.25, 130, brief=True, pages=2),
    Lettering("long dense brief", 7, 1.12, 70, brief=True, pages=2),
)


def lettering_for(line: PlanLine) -> tuple[Lettering, int]:
    """The first lettering that fits its pages, and the height that it leaves for each direction's map."""
    for lettering in _LETTERINGS:
        text_height = max(_height(line, "outbound", lettering), _height(line, "inbound", lettering))
        if (room := round(lettering.pages * _COLUMN_HEIGHT - text_height)) >= lettering.smallest_map:
            return lettering, min(room, _TALLEST_MAP)
    return _LETTERINGS[-1], _TALLEST_MAP


def shortened(step: str) -> str:
    """Such as "Left: High Street, 250 m" for "Turn left onto High Street for 250 m"."""
    for pattern, short in _SHORT_FORMS:
        step = re.sub(pattern, short, step, count=1)
    return step[:1].upper() + step[1:]


def kerb_words(kerb: PlanKerb | None) -> str:
    """Where a bus stops for a station, as a driver's sheet says it."""
    if kerb is None:
        return "no bus stop known"
    if kerb.source == "map":
        return f"{kerb.name}, no bus stop"
    return f"{kerb.name} ({kerb.stop_id})" if kerb.stop_id else kerb.name


def _height(line: PlanLine, direction: Direction, lettering: Lettering) -> float:
    """The height of one direction's text, roughly."""
    order, legs = 1 if direction == "outbound" else -1, line.legs_of(direction)
    after_each_stop = [*map(lettering.steps, legs), lettering.steps(legs[-1], turning=True)]
    paragraphs = []
    for stop, name, steps in zip(line.stops[::order], line.stop_names[::order], after_each_stop, strict=True):
        heading = f"99 {name} {kerb_words(line.kerb_at(stop, direction))}"
        if lettering.brief:
            paragraphs.append(" › ".join([heading, *steps]))
        else:
            paragraphs += [heading, *(f"› {step}" for step in steps)]
    size = lettering.points * 4 / 3
    rows = sum(math.ceil(len(text) * size * _LETTER_EM / _COLUMN_WIDTH) for text in paragraphs)
    return rows * size * lettering.line_height + (0 if lettering.brief else 4 * len(line.stops))
