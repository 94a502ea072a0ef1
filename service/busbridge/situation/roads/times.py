"""This module takes drive times from the agency's file, replacement buses, a map, OSRM or estimate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.words import listed
from busbridge.railway.network.area import Flags, Floats
from busbridge.railway.network.geometry import Place
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network, Station
from busbridge.settings.roads import RoadSettings
from busbridge.situation.roads.estimate import RoadEstimate
from busbridge.situation.roads.file import RoadFile
from busbridge.situation.roads.osrm import Osrm, Routed
from busbridge.situation.roads.pace import BusPace
from busbridge.situation.roads.timetabled import TimetabledBuses


@dataclass(frozen=True)
class Drives:
    """These are the drive times between some places, with where they came from."""

    minutes: Floats
    assumptions: tuple[Assumption, ...]
    walk_min: Floats | float = 0
    """For a rider, between the stations and their kerbs at both ends."""


class RoadTimes:
    """This holds a network's sources of drive times, and takes each drive from the best that has it."""

    def __init__(
        self, network: Network, lookup: StationLookup, settings: RoadSettings, pace: BusPace | None = None
    ) -> None:
        self.estimate = RoadEstimate(settings, network.stations.values(), pace)
        self._settings = settings
        self._file = RoadFile(settings.file, network, lookup, settings) if settings.file else None
        self.warnings = self._file.findings.warnings if self._file else ()
        self._buses = TimetabledBuses(network, self.estimate) if network.replacement_buses else None
        url = settings.osrm_url
        self._osrm = Osrm(str(url), settings.osrm_profile, settings.osrm_timeout_s) if url else None

    def between(
        self,
        origins: Sequence[Place],
        destinations: Sequence[Place],
        hours: list[Hour],
        lengths: Floats | None = None,
    ) -> Drives:
        """The mean over those hours, a row for each origin.

        For each drive whose way is known, `lengths` has its kilometres, and those of town street that would
        take as long. For the others it has infinity.
        """
        drives = np.array([[a != b for b in destinations] for a in origins], dtype=bool)
        drives = drives.reshape(len(origins), len(destinations))
        minutes = np.where(drives, np.inf, 0)
        said: list[Assumption] = []

        def take(offered: Floats, source: str, estimate: bool) -> None:
            new = np.isinf(minutes) & np.isfinite(offered)
            minutes[new] = offered[new]
            said.extend(_source(new[drives], source, estimate))

        if self._file:
            filed = _mean(self._file.minutes, origins, destinations, hours)
            take(filed, f"come from {self._file.name}", estimate=False)
            said.extend(Assumption(topic="roads", text=text, estimate=True) for text in self.warnings)
        if self._buses:
            timetabled = _mean(self._buses.minutes, origins, destinations, hours)
            take(timetabled, "come from the timetable's own replacement buses", estimate=False)
        if lengths is not None and np.isfinite(lengths).any():
            km, town_km = np.nan_to_num(lengths, posinf=0).transpose(2, 0, 1)
            routed_min = self.estimate.along_streets(origins, destinations, hours, km, town_km)
            source = "are estimated from the length of the way, and the pace of any regular buses nearby"
            take(np.where(np.isfinite(lengths[:, :, 0]), routed_min, np.inf), source, estimate=True)
        if self._osrm and np.isinf(minutes).any():
            routed = self._osrm.minutes(origins, destinations)
            said.extend(_troubles(routed))
            slowing = self._settings.osrm_factor * self.estimate.traffic(hours)
            by_bus = self._settings.access_min + routed.minutes * slowing
            take(by_bus, "come from OSRM, slowed by an assumed factor for buses and traffic", estimate=True)
        estimated = self.estimate.minutes(origins, destinations, hours)
        paced = self.estimate.pace.between(origins, destinations, hours).trust >= 0.25
        source = "are estimated from straight-line distance, at the pace of regular buses nearby"
        take(np.where(paced, estimated, np.inf), source, estimate=True)
        take(estimated, "are estimated from straight-line distance and the time of day", estimate=True)
        return Drives(minutes, tuple(said))


def _mean(
    between_stations: Callable[[Sequence[str], Hour], Floats],
    origins: Sequence[Place],
    destinations: Sequence[Place],
    hours: list[Hour],
) -> Floats:
    """Over those of the hours for which the source has a time; infinite if it has none."""
    ids = [place.id if isinstance(place, Station) else "" for place in (*origins, *destinations)]
    tables = np.array([between_stations(ids, hour)[: len(origins), len(origins) :] for hour in hours])
    weights = np.isfinite(tables) * np.array([hour.share for hour in hours])[:, None, None]
    known = weights.sum(axis=0)
    total = (np.nan_to_num(tables, posinf=0) * weights).sum(axis=0)
    return np.asarray(np.divide(total, known, out=np.full_like(total, np.inf), where=known > 0))


def _source(pairs: Flags, source: str, estimate: bool) -> Iterator[Assumption]:
    if pairs.any():
        which = "Road times" if pairs.all() else f"{pairs.sum()} of {len(pairs)} road times"
        yield Assumption(topic="roads", text=f"{which} {source}.", estimate=estimate)


def _troubles(routed: Routed) -> Iterator[Assumption]:
    if routed.failure:
        yield Assumption(topic="roads", text=f"OSRM was not used: {routed.failure}.")
    if routed.off_map:
        names = [p.name if isinstance(p, Station) else f"{p.lat:.4f} {p.lon:.4f}" for p in routed.off_map]
        text = f"OSRM's map has no road near {listed(names, most=12)}, so it is not used for drives there."
        yield Assumption(topic="roads", text=text, estimate=True)
