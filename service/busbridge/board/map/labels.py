"""This module finds each name a place where it covers no other name or marker, and as few lines as it can."""

import cmath
import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from busbridge.board.map.frame import HEIGHT, WIDTH, Point, inside

_LINE_HEIGHT_EM = 1.22
_MOST_LETTERS = 26
_MARKER = 13
_BESIDE = 11
_REACHES = (_BESIDE, 20, 30, 44, 66, 96, 130)
_TURNS = [cmath.rect(1, step * math.tau / 16) for step in range(16)]


@dataclass(frozen=True)
class Box:
    """A box is a rectangle on the map."""

    centre: Point
    width: float
    height: float

    @property
    def corner(self) -> Point:
        return self.centre - complex(self.width, self.height) / 2

    @property
    def pixels(self) -> tuple[slice, slice]:
        left, top = self.corner.real, self.corner.imag
        return (
            slice(max(0, math.floor(top)), max(0, math.ceil(top + self.height))),
            slice(max(0, math.floor(left)), max(0, math.ceil(left + self.width))),
        )


@dataclass(frozen=True)
class Label:
    """A label is a name with its place on the map."""

    text: str
    width: float
    """The text is drawn at exactly this width, so that the layout holds in any font."""
    box: Box
    leader: tuple[Point, Point] | None
    """A line from the station, when the name could not stand beside it."""


class Canvas:
    """A canvas records what is on the map so far, so that a label can keep clear of it."""

    def __init__(self, stations: Sequence[Point]) -> None:
        self.font_size = 17 if len(stations) <= 12 else 14
        self._stations = np.array(stations, dtype=complex)
        self._ink = np.zeros((HEIGHT, WIDTH))
        self._taken = np.zeros((HEIGHT, WIDTH), dtype=bool)
        for station in stations:
            self.take(Box(station, _MARKER, _MARKER))

    def draw(self, points: Sequence[Point], weight: float) -> None:
        """A line that names should avoid; `weight` is the price of covering a pixel of it."""
        for start, end in pairwise(points):
            self._ink[_pixels_between(start, end)] += weight

    def take(self, box: Box) -> None:
        self._taken[box.pixels] = True

    def ink_under(self, box: Box) -> float:
        return float(self._ink[box.pixels].sum())

    def is_free(self, box: Box) -> bool:
        far_corner = 2 * box.centre - box.corner
        return inside(box.corner, 2) and inside(far_corner, 2) and not self._taken[box.pixels].any()

    def label(self, at: Point, name: str, *, bold: bool, needed: bool) -> Label | None:
        """A name that is not `needed` is shown only beside its station and clear of the plan's lines."""
        text = name if len(name) <= _MOST_LETTERS else f"{name[: _MOST_LETTERS - 1].rstrip()}…"
        width = sum(map(_letter_width, text)) * self.font_size * (1.07 if bold else 1)
        best, least = None, math.inf if needed else 30.0
        for price, label in self._choices(at, text, width, _REACHES if needed else (_BESIDE,)):
            if price < least:
                best, least = label, price
        if best:
            self.take(best.box)
            if best.leader:
                self._taken[_pixels_between(*best.leader)] = True
        return best

    def _choices(
        self, at: Point, text: str, width: float, reaches: Sequence[int]
    ) -> Iterator[tuple[float, Label]]:
        height = self.font_size * _LINE_HEIGHT_EM
        for reach in reaches:
            for turn in _TURNS:
                near = at + reach * turn
                shift = complex(_sign(turn.real) * (width + 4), _sign(turn.imag, 0.6) * height) / 2
                box = Box(near + shift, width + 4, height)
                leader = (at + _BESIDE * turn, near) if reach > _BESIDE else None
                if not self.is_free(box) or (not leader and self._misleads(box, at)):
                    continue
                # Level with the station and to its right is where the eye looks first.
                price = 1.2 * (reach - _BESIDE) + 8 * abs(turn.imag) + 3 * (turn.real < 0)
                if leader:
                    price += 12 * self._taken[_pixels_between(*leader)].sum()
                yield price + self.ink_under(box), Label(text, width, box, leader)

    def _misleads(self, box: Box, at: Point) -> bool:
        """Whether the name could be taken for that of another station, which is about as near to it."""
        away = np.append(self._stations[self._stations != at], at) - box.centre
        gaps = np.hypot((abs(away.real) - box.width / 2).clip(0), abs(away.imag))
        return bool((gaps[:-1] < gaps[-1] + 2).any())


def _pixels_between(start: Point, end: Point) -> tuple[np.ndarray, np.ndarray]:
    points = np.linspace(start, end, min(int(abs(end - start)) + 2, 5000))
    points = points[(points.real >= 0) & (points.real < WIDTH) & (points.imag >= 0) & (points.imag < HEIGHT)]
    return points.imag.astype(int), points.real.astype(int)


def _sign(value: float, dead_zone: float = 0.1) -> int:
    return 0 if abs(value) < dead_zone else 1 if value > 0 else -1


def _letter_width(letter: str) -> float:
    """In ems, for a plain sans-serif face."""
    base = unicodedata.normalize("NFD", letter)[0]
    if unicodedata.combining(base):
        return 0
    if unicodedata.east_asian_width(letter) in "WF" or base in "W…—@":
        return 1
    for letters, width in (("ijl'’", 0.23), (" .,:;!/Ift", 0.28), ("r-()", 0.33), ("w", 0.72), ("mM", 0.83)):
        if base in letters:
            return width
    return 0.7 if base.isupper() else 0.55
