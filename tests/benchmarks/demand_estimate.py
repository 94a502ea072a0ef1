"""The riders displaced by closing each link, as estimated, against BART's and Boston's own counts.

python -m tests.benchmarks.demand_estimate
"""

import csv
import tempfile
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np

from busbridge.alerts.closures.model import Closure
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.area import Area
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.root import NetworkSettings
from busbridge.situation.demand.load import load_demand
from busbridge.situation.demand.rides import ride_hops
from busbridge.situation.riders.impact import ImpactFinder
from busbridge.situation.rules import Rules
from tests.support.shared import SHARED
from tests.support.sheets import read_rows

BART, BOSTON = SHARED / "data/bart", SHARED / "data/mbta"
BART_NOON = datetime.fromisoformat("2018-06-13T12:00:00-07:00")
BOSTON_NOON = datetime.fromisoformat("2025-03-05T12:00:00-05:00")
BOSTON_COUNTS = BOSTON / "MBTA_Rail_Ridership_All.csv"
HOUR = timedelta(hours=1)


def displaced(network, links, at, **demand):
    """A day's trips over each link, which is its routes and two stations: those of the hour, scaled up."""
    settings, lookup = NetworkSettings(demand=demand), StationLookup(network)
    finder = ImpactFinder(Rules(network, settings, lookup), load_demand(network, lookup, settings.demand)[0])
    closures = (Closure(kind="segment_closed", route_ids=routes, stations=ends) for routes, ends in links)
    impacts = (finder.impact([closure], [], at, timedelta(), timedelta()) for closure in closures)
    riders = [impact.displaced.riders.sum() for impact in impacts]
    profile = settings.demand.weekday_profile
    return np.array(riders) * sum(profile) / profile[at.hour]


def row(name, source, estimated, counted):
    ratios = estimated[counted > 0] / counted[counted > 0]
    low, median, high = np.percentile(ratios, [10, 50, 90])
    busiest = estimated[counted.argmax()] / counted.max()
    print(f"| {name} | {source} | {len(ratios)} | {median:.2f} | {low:.2f} to {high:.2f} | {busiest:.2f} |")


def write_entries(path):
    _, codes, *rows = read_rows(BART / "Ridership_201806.xlsx")
    entries = next(row for row in rows if row[0] == "Entries")
    path.write_text(
        "station,entries\n" + "".join(f"{c},{n}\n" for c, n in zip(codes, entries, strict=True) if c)
    )
    return path


def bart():
    """Prints its rows, and returns the hops of the average counted trip."""
    network, at = load_network(BART / "gtfs_2018.zip"), BART_NOON
    patterns = network.service(at, at + HOUR).trains_per_hour
    links = [
        ((), ends) for ends in sorted({tuple(sorted(h)) for p in patterns for h in pairwise(p.stations)})
    ]
    codes = {"codes": BART / "station-names.csv"}
    workbook = {"file": BART / "Ridership_201806.xlsx", **codes}
    counted = displaced(network, links, at, **workbook)
    row("BART", "the timetable", displaced(network, links, at), counted)
    with tempfile.TemporaryDirectory() as folder:
        entries = write_entries(Path(folder, "entries.csv"))
        row("BART", "entry counts", displaced(network, links, at, file=entries, **codes), counted)
    area = Area(network.stations.values())
    demand, _ = load_demand(network, StationLookup(network), NetworkSettings(demand=workbook).demand)
    trips = demand.trips(area, area.km, at, at + HOUR).matrix
    return (trips * ride_hops(area.ids, patterns, network, patterns)).sum() / trips.sum()


def boston_links(network, season=None):
    """The weekday riders counted on each link, in one season or the mean of all three.

    The file gives the load that leaves each stop, so links at a junction are left out. So are those with a
    stop that it does not have.
    """
    leaving = Counter()
    with BOSTON_COUNTS.open(encoding="utf-8-sig") as file:
        for r in csv.DictReader(file):
            if r["day_type_name"] == "weekday" and season in (None, r["season"]):
                load = float(r["average_flow"] or 0) / (1 if season else 3)
                leaving[r["route_id"], int(r["direction_id"]), r["stop_id"]] += load
    following = defaultdict(set)
    for pattern in network.service(BOSTON_NOON, BOSTON_NOON + HOUR).trains_per_hour:
        for a, b in pairwise(pattern.stations):
            following[pattern.route_id.split("-")[0], pattern.direction_id, a].add(b)
    links = {}
    for (line, direction, a), ends in sorted(following.items()):
        there, back = (line, 0, a), (line, 1, b := min(ends))
        if direction == 0 and ends == {b} and following.get(back) == {a} and leaving[there] and leaving[back]:
            routes = tuple(route for route in network.routes if route.startswith(line))
            links[routes, (a, b)] = leaving[there] + leaving[back]
    return links


def boston():
    network = load_network(BOSTON / "gtfs.zip")
    every, latest = boston_links(network), boston_links(network, "Fall 2019")
    for name, green in (("Boston, heavy rail", False), ("Boston, Green Line", True)):
        links = [link for link in every if link[0][0].startswith("Green") == green]
        counted, estimated = np.array([every[link] for link in links]), displaced(network, links, BOSTON_NOON)
        row(name, "the timetable", estimated, counted)
        row("- against 2019 alone", "the timetable", estimated, np.array([latest.get(k, 0) for k in links]))
        row(name, "entry counts", displaced(network, links, BOSTON_NOON, file=BOSTON_COUNTS), counted)


def main():
    print("| network | estimated from | links | median ratio | 10th to 90th percentile | busiest link |")
    print("| --- | --- | --- | --- | --- | --- |")
    hops = bart()
    boston()
    print(f"\nBART's average counted trip makes {hops:.1f} hops.")


if __name__ == "__main__":
    main()
