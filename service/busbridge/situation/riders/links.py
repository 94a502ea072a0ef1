"""A rider's ways between the problem's stations other than the bus."""

from dataclasses import dataclass

import numpy as np

from busbridge.railway.network.area import Floats
from busbridge.situation.riders.impact import Impact
from busbridge.situation.riders.routing import quickest_from
from busbridge.situation.rules import Rules, Stops


@dataclass(frozen=True)
class Links:
    """Infinite where there is no such way."""

    walk_min: Floats
    rail_min: Floats
    give_up_min: Floats
    boarding_min: Floats
    """Routing counts this for the first boarding. `rail_min` does not, as boarding a bus is free too."""

    @property
    def sure_min(self) -> Floats:
        """By the best way that is never full."""
        on_foot = quickest_from(np.arange(len(self.walk_min)), self.walk_min)
        return np.asarray(np.minimum(on_foot, self.give_up_min))

    @property
    def best_min(self) -> Floats:
        return np.asarray(np.minimum(self.sure_min, self.rail_min))


def find_links(stations: Stops, drive_min: Floats, found: Impact, rules: Rules) -> Links:
    at, routing = found.area.positions(stations), found.routing
    among = np.ix_(at, at)
    give_up_min = np.array([[rules.give_up_min(station)] for station in stations])
    give_up_min = give_up_min + rules.settings.model.give_up_drive_factor * drive_min
    on_foot_min = quickest_from(at, routing.walks_min)[:, at]
    on_foot = np.isfinite(on_foot_min) & np.isclose(routing.surviving_min[among], on_foot_min)
    boarding_min = np.where(on_foot, 0, rules.settings.rail.change_min)
    rail_min = routing.surviving_min[among] - boarding_min
    rail_min[on_foot | (rail_min >= give_up_min)] = np.inf
    long_min = found.ordinary.walks.long(at)
    walk_min = np.where(long_min < give_up_min, long_min, found.ordinary.walks.possible[among])
    return Links(walk_min, rail_min, np.minimum(give_up_min, walk_min), boarding_min)
