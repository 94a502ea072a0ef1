"""This module prices the walks between stations, in the minutes of riding that they are worth."""

import numpy as np

from busbridge.railway.network.area import Area, Flags, Floats, Positions
from busbridge.situation.rules import Rules
from busbridge.situation.walking.evidence import RATHER_THAN_GIVE_UP, WalkEvidence

_CHANGE_ON_FOOT_MIN = 6
"""The longest street walk that riders make between two lines on an ordinary day."""
_ON_THE_WAY = 1.25
"""A way that is no more than so many times as long as another is as direct."""
_ROUND_THE_CORNER_KM = 0.15


class UsualWalks:
    """The usual walks are those of an ordinary day: listed transfers, and changes between close stations."""

    def __init__(self, area: Area, rules: Rules) -> None:
        settings, at = rules.settings, area.position
        self.area, self.rules = area, rules
        self.given_min: Floats = np.full(area.km.shape, np.nan)
        """What the timetable or the settings say of a walk. NaN where they say nothing."""
        barred = {pair: np.inf for a, b in rules.barred_walks for pair in ((a, b), (b, a))}
        for (start, end), minutes in {**rules.network.transfer_min, **barred}.items():
            if start in at and end in at:
                self.given_min[at[start], at[end]] = max(minutes, 1) * settings.walking.weight
        np.fill_diagonal(self.given_min, np.inf)
        longest_min = min(_CHANGE_ON_FOOT_MIN, settings.walking.max_min)
        self.minutes = _or_given(self.priced(area.km * settings.roads.detour, longest_min), self.given_min)
        """By the pair of stations. Infinite where there is none."""

    def priced(self, street_km: Floats, longest_min: float) -> Floats:
        """Infinite for a walk that takes longer than this by the clock."""
        walking = self.rules.settings.walking
        minutes = np.maximum(60 * street_km / walking.speed_kmh, 1)
        return np.where(minutes <= longest_min, minutes * walking.weight, np.inf)


class Walks:
    """These are the walks that riders make round a closure: the usual ones, and those that have evidence."""

    def __init__(self, usual: UsualWalks, evidence: WalkEvidence) -> None:
        self._usual, self._evidence = usual, evidence
        self._area, self._settings = usual.area, usual.rules.settings

    def around(self, stations: Positions) -> Floats:
        """By the pair of all stations: the usual walks, and longer ones to and from these stations."""
        minutes, given_min = self._usual.minutes.copy(), self._usual.given_min
        longer_min = self._usual.priced(self._street_km(stations)[0], self._settings.walking.max_min)
        minutes[stations] = np.minimum(minutes[stations], _or_given(longer_min, given_min[stations]))
        to_min = _or_given(longer_min.T, given_min[:, stations])
        minutes[:, stations] = np.minimum(minutes[:, stations], to_min)
        return minutes

    def between(self, stations: Positions, giving_up_min: Floats) -> Floats:
        """By the pair of these stations, with the long walks that riders make rather than give up."""
        usual, km, among = self._usual, self._area.km, np.ix_(stations, stations)
        street_km, max_min = self._street_km(stations)[0][:, stations], self._settings.walking.max_min
        short_min = _or_given(usual.priced(street_km, max_min), usual.given_min[among])
        short_min = np.minimum(short_min, usual.minutes[among])
        long_min = usual.priced(street_km, RATHER_THAN_GIVE_UP * max_min)
        allowed = np.isinf(short_min) & (long_min < giving_up_min)
        for pair in map(self._area.positions, usual.rules.barred_walks):
            for first, second in (pair, pair[::-1]) if len(pair) == 2 else ():
                by_them = km[stations, first, None] + km[first, second] + km[second, stations]
                allowed &= by_them > _ON_THE_WAY * km[among]
        np.fill_diagonal(allowed, False)
        return np.where(allowed, long_min, short_min)

    def are_checked(self, starts: Positions, ends: Positions) -> Flags:
        """For each of these walks, whether the timetable lists it or something shows a way as short."""
        stations, row = np.unique(starts, return_inverse=True)
        from_km, checked_from = self._street_km(stations)
        street_km, checked = from_km[row, ends], checked_from[row, ends]
        # A usual walk is priced by distance, whatever the evidence.
        by_distance = np.isfinite(self._usual.minutes[starts, ends])
        as_priced = _as_direct(street_km, self._area.km[starts, ends] * self._settings.roads.detour)
        return np.asarray(
            np.isfinite(self._usual.given_min[starts, ends]) | checked & (as_priced | ~by_distance)
        )

    def _street_km(self, stations: Positions) -> tuple[Floats, Flags]:
        """From these stations to all: the length of the walk, and whether it is checked."""
        ids = self._area.ids
        likely_km, checked_km = self._evidence.km([ids[n] for n in stations], ids)
        likely_km = np.maximum(likely_km, self._area.km[stations] * self._settings.roads.detour)
        checked = np.isfinite(checked_km) & _as_direct(checked_km, likely_km)
        return np.where(checked, np.maximum(checked_km, likely_km), likely_km), checked


def _or_given(minutes: Floats, given_min: Floats) -> Floats:
    return np.where(np.isnan(given_min), minutes, given_min)


def _as_direct(km: Floats, other_km: Floats) -> Flags:
    return km <= _ON_THE_WAY * other_km + _ROUND_THE_CORNER_KM
