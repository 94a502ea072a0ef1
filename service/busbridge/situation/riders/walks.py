"""Walks between stations, in the minutes of riding that they are worth."""

import numpy as np

from busbridge.railway.network.area import Area, Floats, Positions
from busbridge.situation.rules import Rules

_CHANGE_ON_FOOT_MIN = 6
"""The longest street walk that riders make between two lines on an ordinary day."""


class Walks:
    def __init__(self, area: Area, rules: Rules) -> None:
        settings = rules.settings
        street = np.maximum(60 * area.km * settings.roads.detour / settings.walking.speed_kmh, 1)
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

    def _set(self, area: Area, pair: tuple[str, str], minutes: float) -> None:
        at = tuple(area.positions(pair))
        if len(at) == 2:
            self.possible[at] = self.usual[at] = minutes
