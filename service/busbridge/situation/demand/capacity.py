"""This module checks a demand file against what the timetable's trains can carry."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from statistics import median_low

import numpy as np

from busbridge.files.doubts import Doubt, Suggestion
from busbridge.files.figures.days import sums_over
from busbridge.files.times import DayType
from busbridge.messages.words import listed
from busbridge.railway.network.area import Area
from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.modes import is_tram
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counted import CountedDemand
from busbridge.situation.demand.rides import ride_minutes

_WEEKDAY_OF: dict[DayType, int] = {"weekday": 2, "saturday": 5, "sunday": 6}
_TRAM_SHARE = 0.3
"""A tram's places over a train's."""
_LEAST_RIDERS = 0.5
"""On the average train in the busiest hour. Fewer means figures in thousands, or a sample."""
_FEW_STATIONS = 5
"""A file with no more is taken to hold some chosen trips, and not all."""
_CRUSH = 2
"""How many times over one station may fill its trains, since some are far larger than the usual."""
_LEAST_TRAINS = 4
"""An hour, so that a station is not judged by a gap in its service."""


def places_on(pattern: Pattern, network: Network, settings: DemandSettings) -> float:
    """The riders on one of its trains when it is full."""
    is_small = is_tram(network.routes[pattern.route_id].route_type)
    return settings.train_places * (_TRAM_SHARE if is_small else 1)


def capacity_doubts(demand: CountedDemand, network: Network, settings: DemandSettings) -> Iterator[Doubt]:
    """Judged on the busiest hour: a file that is out by a factor is so at every hour."""
    day = demand.commonest_day
    entries = demand.entries_by_hour(day)
    area = Area(network.stations[station] for station in demand.stations)
    for hour in sorted(entries, key=lambda hour: -sum(entries[hour].values())):
        start = datetime.combine(_ordinary_date(network, day), time(hour), network.timezone)
        trains = network.service(start, start + timedelta(hours=1), usual=True).trains_per_hour
        if trains:
            break
    else:
        return
    places = {pattern: places_on(pattern, network, settings) for pattern in trains}
    minutes = ride_minutes(area.ids, trains, network)
    trips = demand.trips(area, minutes, start, start + timedelta(hours=1)).matrix
    rider_min = float((trips * np.where(np.isfinite(minutes), minutes, 0)).sum())
    train_min = {pattern: per_hour * _minutes_within(pattern, area) for pattern, per_hour in trains.items()}
    if running := sum(train_min.values()):
        load, room = rider_min / running, sum(places[p] * n for p, n in train_min.items()) / running
        said = f"{trips.sum():,.0f} trips from {hour:02}:00 on a {day} would put"
        if load > room:
            yield Doubt(
                f"Demand is more than the trains can carry: {said} {load:,.0f} riders on the average train,"
                f" which holds about {room:,.0f} (demand.train_places). Are the figures sums over a month, or"
                " gate counters' running totals? Set demand.period or demand.scale.",
                [] if settings.period else [Suggestion(("demand", "period"), sums_over(load / room))],
            )
            return
        if 0 < load < _LEAST_RIDERS and len(area) > _FEW_STATIONS:
            yield Doubt(
                f"Demand is too low to be likely: {said} less than one rider on the average train. Are the"
                " figures a sample, in thousands, or for an hour? Set demand.scale or demand.period.",
                [Suggestion(("demand", "scale"), ())],
            )
    yield from _crowded_stations(entries, trains, places, network)


def _crowded_stations(
    entries: Mapping[int, Mapping[str, float]],
    trains: Mapping[Pattern, float],
    places: Mapping[Pattern, float],
    network: Network,
) -> Iterator[Doubt]:
    """One wild figure hides in the average."""
    room: Counter[str] = Counter()
    least = _LEAST_TRAINS * max(places.values())
    for pattern, per_hour in trains.items():
        room.update(dict.fromkeys(pattern.stations[:-1], round(per_hour * places[pattern])))
    most = {
        station: f"{network.stations[station].name} ({riders:,.0f} from {hour:02}:00)"
        for riders, hour, station in sorted((n, h, s) for h, own in entries.items() for s, n in own.items())
        if riders > _CRUSH * max(room[station], least)
    }
    if most:
        yield Doubt(
            f"Demand is more than the trains can carry at {listed(list(most.values())[::-1])}: check those"
            " figures (demand.drop, demand.scale)."
        )


def _ordinary_date(network: Network, day: DayType) -> date:
    """Not today, so that the same files always give the same verdict."""
    lines = [line for line in network.calendar.lines.values() if line.spans]
    longest = (max(line.spans, key=lambda span: span[1] - span[0]) for line in lines)
    middle = median_low(first + min((last - first) / 2, timedelta(days=180)) for first, last in longest)
    like = middle + timedelta(days=(_WEEKDAY_OF[day] - middle.weekday()) % 7)
    usual = Counter(other for line in lines for other in line.ordinary_days(like))
    return next((other for other, _ in usual.most_common() if other.weekday() == like.weekday()), like)


def _minutes_within(pattern: Pattern, area: Area) -> float:
    """A file may cover only part of the network, and is judged by the trains of that part."""
    calls = zip(pattern.stations, pattern.offsets_min, strict=True)
    offsets = [offset for station, offset in calls if station in area.position]
    return offsets[-1] - offsets[0] if offsets else 0
