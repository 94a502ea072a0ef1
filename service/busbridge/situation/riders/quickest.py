"""This module finds and follows the quickest ways between all stations, over rides and walks.

Trips and their legs alike are numbered `start * stations + end`.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from busbridge.railway.network.area import Floats, Positions

_TIE_MIN = 1e-9


class TripLegs(NamedTuple):
    """These are the rides and walks of some trips: every trip's last, then the ones before, and so on."""

    entry: Positions
    """The place of its trip among those asked for."""
    leg: Positions


class QuickestWays(NamedTuple):
    """These are the quickest ways by origin and destination. They count a change for each boarding."""

    minutes: Floats
    """Infinite if there is no way."""
    last_change: Positions
    """Where the last ride or walk begins. Negative if there is none."""

    @classmethod
    def over(cls, links_min: Floats) -> "QuickestWays":
        minutes, last_change = dijkstra(_as_graph(links_min), return_predecessors=True)
        return cls(minutes, last_change.astype(np.intp))

    def legs(self, trips: Positions) -> TripLegs:
        """Follows the trips at once, from the destination back."""
        size, last_change = len(self.minutes), self.last_change.ravel()
        entry = np.flatnonzero(last_change[trips] >= 0)
        row = trips[entry] // size * size
        here, entries, legs = trips[entry] - row, [entry[:0]], [entry[:0]]
        while len(entry):
            previous = last_change[row + here]
            start = previous * size
            entries.append(entry)
            legs.append(start + here)
            more = np.flatnonzero(start != row)
            entry, row, here = entry[more], row[more], previous[more]
        return TripLegs(np.concatenate(entries), np.concatenate(legs))

    def with_links(
        self, links_min: Floats, new: Positions, stations: Positions
    ) -> tuple["QuickestWays", Positions]:
        """The ways over `links_min`, and the trips that they make quicker.

        Only the `new` links are quicker than before, and each begins or ends at one of `stations`. A way that
        has become quicker goes on as before from the end of its last new link, so few need finding again.
        """
        minutes, last_change, size = self.minutes.copy(), self.last_change.copy(), len(links_min)
        to_min = dijkstra(_as_graph(links_min).T, indices=stations)
        quicker, ends = np.zeros(minutes.shape, bool), np.unique(new % size).tolist()
        row_of = {station: n for n, station in enumerate(stations.tolist())}
        for end in ends:
            if end in row_of:
                to_end_min = to_min[row_of[end]]
            else:
                to_end_min = (to_min + links_min[stations, end, None]).min(axis=0)
            origins = np.flatnonzero(to_end_min < self.minutes[:, end] - _TIE_MIN)
            onward = np.flatnonzero(self.minutes[end] < np.inf)
            trips = origins[:, None] * size + onward
            by_end_min = to_end_min[origins, None] + self.minutes[end, onward]
            better = by_end_min < minutes.take(trips) - _TIE_MIN
            trips = trips[better]
            minutes.put(trips, by_end_min[better])
            last_change.put(trips, self.last_change[end, trips % size])
            quicker.put(trips, True)
        for end in ends:
            origins, starts = np.flatnonzero(quicker[:, end]), np.flatnonzero(links_min[:, end] < np.inf)
            by_start_min = minutes[origins[:, None], starts] + links_min[starts, end]
            last_change[origins, end] = starts[by_start_min.argmin(axis=1)]
        return QuickestWays(minutes, last_change), np.flatnonzero(quicker)


def quickest_from(origins: Positions, links_min: Floats) -> Floats:
    return np.asarray(dijkstra(_as_graph(links_min), indices=origins))


def _as_graph(minutes: Floats) -> csr_array:
    links, size = np.flatnonzero(minutes < np.inf), len(minutes)
    starts = np.searchsorted(links, np.arange(size + 1) * size).astype(np.int32)
    return csr_array((minutes.take(links), (links % size).astype(np.int32), starts), minutes.shape)
