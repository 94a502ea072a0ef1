"""Walks between stations, in the minutes of riding that they are worth."""

import numpy as np

from busbridge.railway.network.area import Area, Floats, Positions
from busbridge.situation.rules import Rules

_CHANGE_ON_FOOT_MIN = 6
"""The longest street walk that riders make between two lines on an ordinary day."""
_RATHER_THAN_GIVE_UP = 3
"""Riders who have no better way walk so many times `walking.max_min`."""
_ON_THE_WAY = 1.25
"""A long walk is barred if going by way of a barred pair of stations is no longer than this many times it."""


class Walks:
    def __init__(self, area: Area, rules: Rules) -> None:
        settings = rules.settings
        street = np.maximum(60 * area.km * settings.roads.detour / settings.walking.speed_kmh, 1)
        self._area, self._rules, self._street_min = area, rules, street
        self.possible: Floats = np.where(street <= settings.walking.max_min, street, np.inf)
        """Infinite where it is too far or there is no way."""
        self.usual: Floats = np.where(street <= _CHANGE_ON_FOOT_MIN, self.possible, np.inf)
        for pair, minutes in rules.network.transfer_min.items():
            self._set(area, pair, max(minutes, 1))
        for first, second in rules.barred_walks:
            self._set(area, (first, second), np.inf)
            self._set(area, (second, first), np.inf)
        for links in (self.possible, self.usual):
            links *= settings.walking.weight
            np.fill_diagonal(links, np.inf)

    def around(self, stations: Positions) -> Floats:
        """The usual walks, and longer ones to and from these stations."""
        minutes = self.usual.copy()
        minutes[stations], minutes[:, stations] = self.possible[stations], self.possible[:, stations]
        return minutes

    def long(self, stations: Positions) -> Floats:
        """Between these stations, the walks beyond the possible ones that riders make rather than give up."""
        walking, among, km = self._rules.settings.walking, np.ix_(stations, stations), self._area.km
        street = self._street_min[among]
        allowed = np.isinf(self.possible[among]) & (street <= _RATHER_THAN_GIVE_UP * walking.max_min)
        for pair in map(self._area.positions, self._rules.barred_walks):
            for first, second in (pair, pair[::-1]) if len(pair) == 2 else ():
                by_them = km[stations, first, None] + km[first, second] + km[second, stations]
                allowed &= by_them > _ON_THE_WAY * km[among]
        np.fill_diagonal(allowed, False)
        return np.where(allowed, street * walking.weight, np.inf)

    def _set(self, area: Area, pair: tuple[str, str], minutes: float) -> None:
        at = tuple(area.positions(pair))
        if len(at) == 2:
            self.possible[at] = self.usual[at] = minutes
