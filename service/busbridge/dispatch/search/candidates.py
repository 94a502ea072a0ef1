"""This is what the search knows of the candidate lines before it has evaluated any."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NONE, OutageArrays
from busbridge.dispatch.evaluation.steady_room import never_full
from busbridge.dispatch.evaluation.ways import BOARDING_MIN
from busbridge.solver.native.arrays import Flags2, Flags3, Floats2, Floats3, Ints1, Ints3

_FEWEST_RIDERS_PER_MIN = 0.05
"""A direction that fewer want is not owed a bus."""


class LineArrays(NamedTuple):
    """The candidate lines, for the kernels. All but the drives are by line first."""

    stops: Ints3
    length: Ints1
    calls: Flags2
    """By station."""
    drive_min: Floats2
    trip_min: Floats3
    """By way and place: from pulling in there until the bus has rested at the end."""
    boarders: Floats3
    """By way and place: the logarithm of the minutes that a bus from there could save riders."""
    serves_from: Ints3
    """By way and need for a direction: the last place from which a trip takes riders that way, or NONE."""
    meets: Flags3
    """By way and need: whether a whole trip meets it."""


def cycle_min(lines: LineArrays, line: int, outbound_from: int, inbound_from: int) -> float:
    """The time for one round of a pattern, with no queues and no slow boarding."""
    minutes, repeat_from = 0.0, (outbound_from, inbound_from)
    for way in range(2):
        if repeat_from[way] != NONE:
            then = way if repeat_from[1 - way] == NONE else 1 - way
            end, start = lines.stops[line, 1 - way, 0], lines.stops[line, then, repeat_from[then]]
            minutes += lines.trip_min[line, way, repeat_from[way]] + lines.drive_min[end, start]
    return max(minutes, 0.01)


def most_buses(cycle_min: float, runs_per_min: float) -> int:
    """How many a line can use at the highest frequency allowed."""
    return max(int(cycle_min * runs_per_min + 1e-9), 1)


class CandidateLines:
    """Each line's trip times, the riders whom it could help, and which needs it meets.

    A need is a stop of an all-stops line, which is owed the least service. With `by_direction`, each
    direction in which its riders want to go along that line is a need as well.
    """

    def __init__(self, outage: OutageArrays, *, by_direction: bool) -> None:
        self._outage = outage
        stops, stations = outage.stops, len(outage.room)
        self.stops: list[list[list[int]]] = [
            ways[:, :length].tolist() for ways, length in zip(stops, outage.length, strict=True)
        ]
        self.trip_min = _trip_min(outage)
        self.cycle_min: list[float] = self.trip_min[:, :, 0].sum(axis=1).tolist()
        self._rate = np.zeros((stations, stations))
        by_kind = outage.rate.reshape(stations, len(outage.told), -1)
        self._rate[:, : outage.destinations] = by_kind.sum(axis=1)
        self._without_bus_min = np.zeros((stations, stations))
        without_bus_min = never_full(outage).without_bus_min.reshape(by_kind.shape)
        self._without_bus_min[:, : outage.destinations] = without_bus_min[:, 0]
        gains = self._gains()
        self.promise = gains.sum(axis=(1, 2)) / self.trip_min[:, :, 0].sum(axis=1)
        """By line: the riders' minutes that it could save for each minute of a bus's."""
        boarders = np.log(gains + 0.05 * gains.mean(axis=(1, 2), keepdims=True) + 1e-9)
        calls = np.zeros((len(stops), stations + 1), bool)
        np.put_along_axis(calls, stops[:, 0], True, axis=1)
        self.calls = np.ascontiguousarray(calls[:, :-1])
        self.needy = np.flatnonzero(self.calls[outage.standard].any(axis=0))
        directions = [*self._directions()] if by_direction else []
        serves_from = np.full((len(stops), 2, len(directions)), NONE, np.int64)
        for need, (station, ahead) in enumerate(directions):
            further = np.append(ahead, False)[stops]
            later = np.flip(np.logical_or.accumulate(np.flip(further, 2), axis=2), 2)
            serves = (stops == station) & later
            serves_from[..., need] = np.where(serves.any(axis=2), serves.argmax(axis=2), NONE)
        at_stations = np.repeat(self.calls[:, None, self.needy], 2, axis=1)
        meets = np.ascontiguousarray(np.dstack([at_stations, serves_from != NONE]))
        self.arrays = LineArrays(
            stops, outage.length, self.calls, outage.drive_min[0], self.trip_min, boarders, serves_from, meets
        )

    def _gains(self) -> NDArray[np.float64]:
        stops, width = self._outage.stops, self._outage.stops.shape[2]
        pairs = stops[..., :, None], stops[..., None, :]
        ahead = np.triu(np.ones((width, width), bool), 1) & (pairs[1] >= 0)
        ride_min = self.trip_min[..., :, None] - self.trip_min[..., None, :]
        saved_min = self._without_bus_min[pairs] - ride_min - BOARDING_MIN
        return np.asarray((self._rate[pairs] * saved_min.clip(0) * ahead).sum(axis=3))

    def _directions(self) -> Iterator[tuple[int, NDArray[np.bool_]]]:
        """Each station that is owed a direction, with the stations that lie that way."""
        drive_min = self._outage.drive_min[0]
        wanting = self._rate * (self._without_bus_min > drive_min + BOARDING_MIN)
        for stops in (way for line in self._outage.standard for way in self.stops[line]):
            for place, station in enumerate(stops[:-1]):
                ahead = drive_min[stops[place + 1]] < drive_min[station]
                ahead[stops[: place + 1]], ahead[stops[place + 1 :]] = False, True
                if wanting[station, ahead].sum() >= _FEWEST_RIDERS_PER_MIN:
                    yield station, ahead


def _trip_min(outage: OutageArrays) -> NDArray[np.float64]:
    stops, minutes = outage.stops, outage.call_min[outage.stops] * (outage.stops >= 0)
    minutes[..., :-1] += outage.drive_min[0][stops[..., :-1], stops[..., 1:]] * (stops[..., 1:] >= 0)
    return np.ascontiguousarray(np.flip(np.flip(minutes, 2).cumsum(axis=2), 2) + outage.rest_min)
