"""Driving times from the best source there is: the agency's file, else OSRM, else the estimate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Flags, Floats
from busbridge.railway.network.geometry import Place
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network, Station
from busbridge.settings.roads import RoadSettings
from busbridge.situation.roads.estimate import RoadEstimate
from busbridge.situation.roads.file import RoadFile
from busbridge.situation.roads.osrm import Osrm


@dataclass(frozen=True)
class Drives:
    minutes: Floats
    assumptions: tuple[Assumption, ...]


class RoadTimes:
    def __init__(self, network: Network, lookup: StationLookup, settings: RoadSettings) -> None:
        self.estimate = RoadEstimate(settings, network.stations.values())
        self._settings = settings
        self._file = RoadFile(settings.file, lookup) if settings.file else None
        url = settings.osrm_url
        self._osrm = Osrm(str(url), settings.osrm_profile, settings.osrm_timeout_s) if url else None

    def between(self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]) -> Drives:
        """The mean over those hours, a row for each origin."""
        estimated = self.estimate.minutes(origins, destinations, hours)
        filed = self._from_file(origins, destinations, hours)
        in_file = np.isfinite(filed)
        drives = np.array([[a != b for b in destinations] for a in origins], dtype=bool).reshape(filed.shape)
        routed, failure = np.full_like(filed, np.inf), ""
        if self._osrm and (drives & ~in_file).any():
            free_flow, failure = self._osrm.minutes(origins, destinations)
            slowing = self._settings.osrm_factor * self.estimate.traffic(hours)
            routed = self._settings.access_min + free_flow * slowing
        by_osrm = np.isfinite(routed) & ~in_file
        minutes = np.select([~drives, in_file, by_osrm], [0, filed, routed], estimated)
        return Drives(minutes, self._sources(in_file[drives], by_osrm[drives], failure))

    def _from_file(
        self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]
    ) -> Floats:
        if self._file is None:
            return np.full((len(origins), len(destinations)), np.inf)
        ids = [place.id if isinstance(place, Station) else "" for place in (*origins, *destinations)]
        tables = np.array([self._file.minutes(ids, h)[: len(origins), len(origins) :] for h in hours])
        weights = np.isfinite(tables) * np.array([hour.share for hour in hours])[:, None, None]
        known = weights.sum(axis=0)
        total = (np.nan_to_num(tables, posinf=0) * weights).sum(axis=0)
        return np.asarray(np.divide(total, known, out=np.full_like(total, np.inf), where=known > 0))

    def _sources(self, in_file: Flags, by_osrm: Flags, failure: str) -> tuple[Assumption, ...]:
        sources = [
            (in_file, f"come from {self._file.name if self._file else ''}", False),
            (by_osrm, "come from OSRM, slowed by an assumed factor for buses and traffic", True),
            (~in_file & ~by_osrm, "are estimated from straight-line distance and the time of day", True),
        ]
        said = [Assumption(topic="roads", text=f"OSRM was not used: {failure}.")] if failure else []
        for pairs, source, estimate in sources:
            if pairs.any():
                which = "Road times" if pairs.all() else f"{pairs.sum()} of {len(pairs)} road times"
                said.append(Assumption(topic="roads", text=f"{which} {source}.", estimate=estimate))
        return tuple(said)
