"""This module reads the agency's own drive times between stations."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from busbridge.errors import InputError
from busbridge.files.doubts import Doubt, UnsettledError
from busbridge.files.figures.description import describe_figures
from busbridge.files.figures.headings import station_roles
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.samples import FigureSheet, read_figures
from busbridge.files.figures.when import WHEN_ROLES
from busbridge.files.tables.kind import Role, as_length
from busbridge.messages.words import counted, listed
from busbridge.railway.network.area import Floats
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.roads import RoadSettings
from busbridge.situation.stations.matching import Matcher

_MINUTES = Role(
    "minutes, drive min, drive minutes, time min, running time, run time, travel time, drive time, duration,"
    " average, mean, median, avg, min, mins, minutos, minuten, fahrzeit, tiempo, seconds",
    as_length,
    r"\b(min(ute)?s?|sec(ond)?s?|duration|(run|running|travel|drive|driving|journey) time)\b",
)
_SLOWEST_KMH, _FASTEST_KMH = 1, 200
"""As the crow flies. If even the median drive is beyond these, the figures are not minutes."""


class _When(NamedTuple):
    """The hours and types of day for which a time holds. Both are empty for one that always does."""

    hours: frozenset[int]
    days: frozenset[str]

    def holds(self, hour: Hour) -> bool:
        return (not self.hours or hour.hour in self.hours) and (not self.days or hour.day in self.days)

    def breadth(self) -> tuple[int, int]:
        return len(self.hours) or 24, len(self.days) or 3


class RoadFile:
    """The road file is the drive times in `roads.file`, for any hour."""

    def __init__(self, path: Path, network: Network, lookup: StationLookup, settings: RoadSettings) -> None:
        self.name = path.name
        matcher = Matcher(network, lookup)
        roles = station_roles(matcher.known)
        kind = FigureKind(
            section="roads",
            noun="road times",
            options=settings,
            roles={
                **WHEN_ROLES,
                "origin": roles["origin"],
                "destination": roles["destination"],
                "trips": _MINUTES,
            },
            needs=(("origin", "destination", "trips"),),
            sheets="all",
            names={"origin": "from", "destination": "to", "trips": "minutes"},
            unit=settings.unit,
            known=matcher.known,
            matrix_rows=settings.rows,
            holds_minutes=True,
            may_overlap=True,
        )
        file, sheets = read_figures(path, kind)
        self._times = _times(sheets, matcher, lookup)
        if not self._times:
            first = next((sheet.faults.first for sheet in file.sheets if sheet.faults.first), None)
            raise first or InputError(path, "it holds no driving times")
        km = {(a, b): distance_km(network.stations[a], network.stations[b]) for a, b in self._times}
        kmh = median(60 * km[pair] / min(times.values()) for pair, times in self._times.items())
        if not (settings.unit or _SLOWEST_KMH < kmh < _FASTEST_KMH):
            cause = f"its times would have buses drive at {kmh:,.1f} km/h; set roads.unit"
            units = ["seconds" if kmh <= _SLOWEST_KMH else "hours", "minutes"]
            raise UnsettledError(path, cause, [kind.suggest("unit", values=units)])
        doubts = []
        for pair, times in self._times.items():
            if unlikely := [
                m
                for m in times.values()
                if not km[pair] / _FASTEST_KMH < m / 60 < 1 + km[pair] / _SLOWEST_KMH
            ]:
                self._times[pair] = {
                    when: minutes for when, minutes in times.items() if minutes not in unlikely
                }
                ends = " to ".join(network.stations[station].name for station in pair)
                doubts.append(f"{ends} ({km[pair]:.1f} km in {unlikely[0]:g} min)")
        self._position = {s: k for k, s in enumerate(sorted({s for pair in self._times for s in pair}))}
        drives = f"{counted(len(self._times), 'drive')} between {counted(len(self._position), 'station')}"
        account = describe_figures(sheets, kind)
        account += f" That makes {drives}, at about {kmh:.0f} km/h as the crow flies."
        self.findings = file.findings(
            account,
            [Doubt(f"Times that no bus could take are left out of {self.name}: {listed(doubts)}.")]
            * bool(doubts),
        )

    def minutes(self, station_ids: Sequence[str], hour: Hour) -> Floats:
        """Infinite where the file cannot tell.

        A time given one way serves for the other. A pair that is not given takes the quickest chain of pairs
        that are, so that an express is not assumed to dodge a slow bridge that the file knows of.
        """
        given = np.full((len(self._position) + 1,) * 2, np.inf)
        for (start, end), times in self._times.items():
            if when := min((when for when in times if when.holds(hour)), key=_When.breadth, default=None):
                given[self._position[start], self._position[end]] = times[when]
        given = np.where(np.isinf(given), given.T, given)
        at = [self._position.get(station_id, -1) for station_id in station_ids]
        direct, chained = given[np.ix_(at, at)], shortest_path(given, indices=at)[:, at]
        return np.where(np.isfinite(direct) | (chained == 0), direct, chained)


def _times(
    sheets: Sequence[FigureSheet], matcher: Matcher, lookup: StationLookup
) -> dict[tuple[str, str], dict[_When, float]]:
    """Times for several dates are averaged. Of periods whose hours are not known, the slowest is taken."""
    found: dict[tuple[str, str], dict[_When, dict[str, list[float]]]] = defaultdict(dict)
    for own in sheets:
        labels = [label for label in own.lines if isinstance(label, str)]
        matches = matcher.match(labels)
        stations = matches.exact | matches.within
        for label in (label for label in labels if label not in stations):
            try:
                stations[label] = (lookup.one(label, ""),)
            except InputError as error:
                own.sheet.faults.add(own.lines[label], error.cause)
        for sample in own.samples:
            hours = frozenset(sample.bin.by_hour() if sample.bin else ())
            whens = [_When(hours, frozenset(filter(None, sample.days.kinds)))]
            # A survey on one date also stands in for the other types of day.
            whens += [_When(hours, frozenset())] * (sample.days.unit == "date")
            for (start, end), minutes in sample.figures.items():
                for a, b, when in product(stations.get(start, ()), stations.get(end, ()), whens):
                    if a != b:
                        periods = found[a, b].setdefault(when, defaultdict(list))
                        periods["" if sample.bin else sample.time].append(minutes)
    return {
        pair: {when: max(map(fmean, periods.values())) for when, periods in times.items()}
        for pair, times in found.items()
    }
