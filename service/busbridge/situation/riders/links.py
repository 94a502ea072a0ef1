"""This module times a rider's ways between a problem's stations, other than the bus."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from busbridge.railway.network.area import Floats, Positions
from busbridge.situation.model import UncheckedWalks
from busbridge.situation.riders.impact import Impact
from busbridge.situation.riders.quickest import quickest_from
from busbridge.situation.riders.routing import Routing
from busbridge.situation.rules import Rules, Stops
from busbridge.solver.problem.ways import WayKind


@dataclass(frozen=True)
class Links:
    """The links are the minutes of each such way, by pair of stations. Infinite where there is none."""

    walk_min: Floats
    rail_min: Floats
    give_up_min: Floats
    boarding_min: Floats
    """Routing counts this for the first boarding. `rail_min` does not, as boarding a bus is free too."""
    unchecked_walks: UncheckedWalks

    @cached_property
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
    on_foot = np.isfinite(on_foot_min) & np.isclose(routing.ways.minutes[among], on_foot_min)
    boarding_min = np.where(on_foot, 0, rules.settings.rail.change_min)
    rail_min = routing.ways.minutes[among] - boarding_min
    rail_min[on_foot | (rail_min >= give_up_min)] = np.inf
    walk_min = routing.walks.between(at, give_up_min)
    unchecked = frozenset(
        (kind, stations[a], stations[b]) for kind, a, b in _unchecked(at, walk_min, rail_min, routing)
    )
    return Links(walk_min, rail_min, np.minimum(give_up_min, walk_min), boarding_min, unchecked)


def _unchecked(
    at: Positions, walk_min: Floats, rail_min: Floats, routing: Routing
) -> Iterator[tuple[WayKind, int, int]]:
    """The walks that are not checked, and the ways by train that take such a walk."""
    walks, by_train = np.argwhere(walk_min < np.inf), np.argwhere(rail_min < np.inf)
    size = len(routing.has_trains)
    entry, leg = routing.ways.legs(at[by_train] @ (size, 1))
    on_foot = ~routing.by_train(leg)
    checked = routing.walks.are_checked(*np.divmod(np.append(at[walks] @ (size, 1), leg[on_foot]), size))
    yield from (("walk", a, b) for a, b in walks[~checked[: len(walks)]].tolist())
    yield from (("train", a, b) for a, b in by_train[entry[on_foot][~checked[len(walks) :]]].tolist())
