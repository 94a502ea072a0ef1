"""This module takes drive times from the timetable's own replacement buses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import median

import numpy as np

from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.model import Network
from busbridge.railway.network.replacements import ReplacementBus
from busbridge.situation.roads.estimate import RoadEstimate

_CALL_MIN = 1.5
"""What a timetabled time is taken to allow for a call. A plan adds its own."""
_FASTEST_KMH = 100
"""As the crow flies. Quicker than this, the times are a train's or mere placeholders."""


class TimetabledBuses:
    """These are the times that a timetable's replacement buses take between stations."""

    def __init__(self, network: Network, estimate: RoadEstimate) -> None:
        self._stations = network.stations
        self._estimate = estimate
        self._buses: dict[tuple[str, ...], list[ReplacementBus]] = defaultdict(list)
        for bus in network.replacement_buses:
            self._buses[bus.stations].append(bus)

    def minutes(self, station_ids: Sequence[str], hour: Hour) -> Floats:
        """Infinite where no bus calls at both. A time given one way serves for the other."""
        wanted = set(station_ids)
        found: dict[tuple[str, str], list[tuple[bool, float]]] = defaultdict(list)
        for stations, buses in self._buses.items():
            if len(wanted.intersection(stations)) > 1:
                nearest = min(buses, key=lambda bus: _apart(bus, hour))
                for start, end, minutes in self._drives(nearest, hour):
                    found[stations[start], stations[end]].append((end > start + 1, minutes))
        # A bus that makes the drive nonstop tells more than one that calls on the way.
        best = {
            pair: median(minutes for calls, minutes in times if calls == min(times)[0])
            for pair, times in found.items()
        }
        rows = [[best.get((a, b), best.get((b, a), np.inf)) for b in station_ids] for a in station_ids]
        return np.array(rows).reshape(len(station_ids), len(station_ids))

    def _drives(self, bus: ReplacementBus, hour: Hour) -> Iterator[tuple[int, int, float]]:
        """Between each two of its calls. Leaving some out saves the share that it would by the estimate."""
        places = [self._stations[station] for station in bus.stations]
        hops_min = np.diff(bus.offsets_min)
        hops_min[:-1] -= np.minimum(_CALL_MIN, hops_min[:-1] / 2)
        km, estimated = distances_km(places, places), self._estimate.minutes(places, places, [hour])
        for start, end in combinations(range(len(places)), 2):
            saving = estimated[start, end] / max(estimated.diagonal(1)[start:end].sum(), 0.1)
            minutes = float(hops_min[start:end].sum() * (min(saving, 1) if end > start + 1 else 1))
            if minutes > 60 * km[start, end] / _FASTEST_KMH:
                yield start, end, minutes


def _apart(bus: ReplacementBus, hour: Hour) -> tuple[bool, int]:
    hours = abs(bus.hour - hour.hour)
    return bus.weekend != (hour.day != "weekday"), min(hours, 24 - hours)
