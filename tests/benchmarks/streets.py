"""Routes from the street map against the shapes of regular buses. It needs the extra `streets`.

python -m tests.benchmarks.streets [--stretches]

For the all-stops line of each closure: the share of its path that is within 20 m of a regular bus's, and the
CPU time that routing took. With `--stretches`, also parts of regular routes, as in `bus_pace`: how much of
the map's way between their ends is on streets with buses, and the error of its time.
"""

import sys
import time
from datetime import datetime

import numpy as np
from scipy.spatial import KDTree

from busbridge.messages.plan.routes.paths import Plane, along_km, bearing
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from busbridge.situation.streets.shapes import timetable_shapes
from tests.benchmarks import bus_pace
from tests.support.shared import SHARED

CLOSURES = {
    "porto": (
        "2023-09-12T08:00+01:00",
        ["Trindade:Santo Ovídio", "Senhora da Hora:Trindade", "Campanhã:Fânzeres", "Custió:Fórum Maia"],
    ),
    "porto-alegre": ("2019-04-16T13:00-03:00", ["R_MR:R_FR", "R_RD:R_AN"]),
}
NEAR_KM = 0.02


class BusStreets:
    """The streets of a timetable's bus shapes."""

    def __init__(self, gtfs):
        paths = [path for id_, path in timetable_shapes(gtfs, 1000, None).items() if not id_.startswith("R_")]
        self.plane = Plane(*paths[0][0][::-1])
        self.tree = KDTree(np.concatenate([self.points(path) for path in paths]))

    def points(self, path):
        corners = self.plane.of(path)
        along = along_km(corners)
        points = np.interp(np.arange(0, along[-1] + 0.001, 0.01), along, corners)
        return np.column_stack([points.real, points.imag])

    def share(self, paths):
        points = np.concatenate([self.points(path) for path in paths])
        return (self.tree.query(points, distance_upper_bound=NEAR_KM)[0] <= NEAR_KM).mean()


def planner_of(city):
    folder = SHARED / "data" / "cities" / city
    planner = Planner.load(
        NetworkSettings(gtfs=folder / "gtfs.zip", roads={"streets": folder / "streets.osm.pbf"})
    )
    planner.builder.streets.map.opened()
    return planner


def closures(city, planner, streets):
    at = datetime.fromisoformat(CLOSURES[city][0])
    for text in CLOSURES[city][1]:
        (incident,) = incidents_at(
            city, [supposed_closure(planner.network, text)], at, network=planner.network
        )
        began = time.process_time()
        situation = planner.builder.build(incident, at)
        seconds = time.process_time() - began
        stops = next(line.stops for line in situation.problem.lines if line.standard)
        ways = [situation.streets.itineraries.one_way(each) for each in (stops, stops[::-1])]
        hops = [hop for way in ways for hop in way.hops]
        routed = [way for hop in hops for way in hop.ways]
        kerbs = [kerb for way in ways for kerb in way.kerbs]
        yield (
            f"| {city}, {text} | {sum(bool(hop.way) for hop in hops)} of {len(hops)}"
            f" | {sum(hop.km for hop in hops):.1f} | {streets.share([way.path for way in routed]):.0%}"
            f" | {sum(bool(kerb and kerb.stop_id) for kerb in kerbs)} of {len(kerbs)}"
            f" | {sum(way.tight_turns for way in routed)} | {seconds:.1f} |"
        )


def stretches(city, planner, streets):
    router, errors, paths = planner.builder.streets.map.opened()[0], [], []
    for found, _, paced in bus_pace.left_out(city):
        for each in (each for own in found.values() for each in own if each.hour in (8, 13)):
            first, second = each.stops[:2]
            start = router.stopping_at(first, bearing(first, second))
            end = router.stopping_at(each.stops[-1], bearing(*each.stops[-2:]))
            if start and end and (way := router.way(start[0], end[0], ())):
                minutes = paced.along_streets(*each.drive, np.array([[way.km]]), np.array([[way.town_km]]))
                errors.append([each.error(paced.minutes(*each.drive)[0, 0]), each.error(minutes[0, 0])])
                paths.append(way.path)
    cells = (f"{abs(column).mean():.0%} ({np.median(column):+.0%})" for column in np.array(errors).T)
    return f"| {city} | {len(paths)} | {streets.share(paths):.0%} | {' | '.join(cells)} |"


def main():
    cities = {
        city: (planner_of(city), BusStreets(SHARED / "data" / "cities" / city / "gtfs.zip"))
        for city in CLOSURES
    }
    print("| closure | hops routed | km | on bus streets | kerbs that are stops | tight turns | CPU s |")
    print("| --- " * 7 + "|")
    for city, loaded in cities.items():
        print(*closures(city, *loaded), sep="\n")
    if "--stretches" in sys.argv:
        print("\n| city | stretches | on bus streets | error by straight line (median) | by the map |")
        print("| --- " * 5 + "|")
        for city, loaded in cities.items():
            print(stretches(city, *loaded))


if __name__ == "__main__":
    main()
