"""The road estimate against regular bus routes, with and without the pace of the other routes.

python -m tests.benchmarks.bus_pace

Routes are dealt into five groups, and each is left out in turn. The stretches are parts of its weekday trips
that are fairly direct, as a shuttle's are. The time that a regular bus spends on its stops is added to each
estimate before it is compared with the timetable.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from busbridge.messages.plan.routes.paths import along_km, flat
from busbridge.railway.buses.load import load_buses
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.hours import Hour
from busbridge.settings.roads import RoadSettings
from busbridge.settings.timetable import TimetableSettings
from busbridge.situation.roads.estimate import RoadEstimate
from busbridge.situation.roads.pace import BusPace, stopped_min
from tests.support.shared import SHARED

CITIES = ("porto", "mexico-city", "porto-alegre")
GROUPS = 5
LENGTHS_KM = ((1, 3), (3, 10))
HOURS = (8, 13, 17, 21)


@dataclass
class BusStretch:
    stops: list
    hour: int
    timetabled_min: float

    @property
    def drive(self):
        return self.stops[:1], self.stops[-1:], [Hour("weekday", self.hour, 1)]

    def error(self, nonstop_min):
        return (nonstop_min + stopped_min(nonstop_min * 1.5, len(self.stops) - 1)) / self.timetabled_min - 1


def stretches(buses, trips, length_km):
    """One for each pattern and hour that has a weekday trip."""
    chance, chosen = np.random.default_rng(0), {}
    for trip in trips:
        days = buses.listing.services[trip.service]
        if min(days.weekdays or {day.weekday() for day in days.added}, default=6) < 5:
            spans = [row[:2] for row in trip.starts_s] or [(int(buses.times_of(trip)[0]),) * 2]
            for hour in HOURS:
                if any(start // 3600 <= hour <= end // 3600 for start, end in spans):
                    chosen.setdefault((trip.pattern, hour), trip)
    for (_, hour), trip in sorted(chosen.items()):
        stops, times_s = buses.stops_of(trip), buses.times_of(trip)
        points = flat([(stop.lon, stop.lat) for stop in stops])
        along, first = along_km(points), int(chance.integers(len(stops)))
        last = int(np.searchsorted(along, along[first] + chance.uniform(*length_km)))
        if last < len(stops) and along[last] - along[first] < 1.6 * abs(points[last] - points[first]):
            minutes = (times_s[last] - times_s[first]) / 60
            if minutes >= 1:
                yield BusStretch(stops[first : last + 1], hour, minutes)


def left_out(city):
    """Each group's stretches, with an estimate that knows only the other groups' pace."""
    path = SHARED / "data" / "cities" / city / "gtfs.zip"
    buses, stations = load_buses(path, TimetableSettings()), load_network(path).stations.values()
    group = {id_: zlib.crc32(route.name.encode()) % GROUPS for id_, route in buses.listing.routes.items()}
    for n in range(GROUPS):
        others = [trip for trip in buses.listing.trips if group[trip.route_id] != n]
        pace = BusPace(BusTimetable(replace(buses.listing, trips=others), buses.times_s))
        own = [trip for trip in buses.listing.trips if group[trip.route_id] == n]
        found = {length: list(stretches(buses, own, length)) for length in LENGTHS_KM}
        yield found, *(RoadEstimate(RoadSettings(), stations, p) for p in (None, pace))


def errors(city):
    """By length, a row for each stretch: the plain estimate's error with no stops, with them, and at pace."""
    rows = {length: [] for length in LENGTHS_KM}
    for found, *estimates in left_out(city):
        for length, each in ((km, one) for km, own in found.items() for one in own):
            plain, paced = (estimate.minutes(*each.drive)[0, 0] for estimate in estimates)
            rows[length].append([plain / each.timetabled_min - 1, each.error(plain), each.error(paced)])
    return {length: np.array(own) for length, own in rows.items()}


def main():
    print("Mean absolute error (median error)")
    print("| city | km | stretches | plain estimate | with the stops | and at the buses' pace |")
    print("| --- | --- | --- | --- | --- | --- |")
    for city in CITIES:
        by_length = errors(city)
        by_length[LENGTHS_KM[0][0], LENGTHS_KM[-1][1]] = np.concatenate(list(by_length.values()))
        for (shortest, longest), found in by_length.items():
            cells = (f"{abs(column).mean():.0%} ({np.median(column):+.0%})" for column in found.T)
            print(f"| {city} | {shortest} to {longest} | {len(found)} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
