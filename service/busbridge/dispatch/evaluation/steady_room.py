"""This approximates an outage whose other ways may be full by one in which none is."""

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE, OutageArrays
from busbridge.dispatch.evaluation.ways import BOARDING_MIN

_GOOD_BUS_MIN = 8
"""What a ride on a frequent bridge takes besides the drive."""


def never_full(outage: OutageArrays) -> OutageArrays:
    """For the models that choose lines and know no room. No order or forecast is evaluated on it.

    Each room is shared among all who could use it, in steady service. Riders who fit on a regular bus that
    beats a bridge leave the demand. A way takes its own minutes for those who fit, and the next best way's
    for those who do not.
    """
    limited, stations = outage.limited, len(outage.room)
    if not len(limited.minutes):
        return outage
    counts = limited.end_way - limited.first_way
    ranks = [(counts > rank, limited.first_way[counts > rank] + rank) for rank in range(counts.max())]
    wanting, fit = np.zeros(len(limited.minutes)), np.ones(len(limited.minutes))
    for journeys, ways in ranks:
        np.add.at(wanting, ways, outage.rate[journeys] * np.median(outage.demand[0]))
    way_of_need = np.repeat(np.arange(len(fit)), np.diff(limited.first_need))
    by_room = np.bincount(limited.needs, wanting[way_of_need], len(limited.per_min))
    np.minimum.at(fit, way_of_need, (limited.per_min / by_room.clip(1e-3))[limited.needs])
    destination = np.arange(outage.goals) % outage.destinations
    drive_min = outage.drive_min[:, :, destination].reshape(len(outage.drive_min), -1)
    to_beat_min = np.minimum(drive_min[0] + _GOOD_BUS_MIN, outage.link_min[:, destination].ravel())
    rate, without_bus_min = outage.rate.copy(), outage.without_bus_min.copy()
    for journeys, ways in reversed(ranks):
        leave = limited.minutes[ways] < to_beat_min[journeys] - BOARDING_MIN
        rate[journeys] -= np.minimum(leave * fit[ways] * outage.rate[journeys], rate[journeys])
        without_bus_min[journeys] += fit[ways] * (limited.minutes[ways] - without_bus_min[journeys])
    next_min, wanted = outage.give_up_min.copy(), slice(outage.destinations)
    next_min[:, wanted] = outage.without_bus_min.reshape(stations, -1)[:, wanted]
    left_behind = np.where(limited.link == NONE, 0, 1 - fit[limited.link])
    return outage._replace(
        rate=rate,
        without_bus_min=without_bus_min,
        link_min=outage.link_min + left_behind * (next_min - outage.link_min).clip(0),
        patience_min=np.ascontiguousarray((without_bus_min - drive_min - BOARDING_MIN).clip(0), np.int64),
    )
