"""The default road times against two agencies' own figures for replacement buses.

python -m tests.benchmarks.road_times
"""

import io
import zipfile

import numpy as np
import pandas as pd

from busbridge.files.times import hours_in
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.model import Station
from busbridge.settings.roads import RoadSettings
from busbridge.settings.situation import ModelSettings
from busbridge.situation.roads.estimate import RoadEstimate
from tests.support.shared import SHARED
from tests.support.sheets import read_rows

ORANGE = ["ogmnl", "mlmnl", "welln", "astao", "sull", "ccmnl", "north"]
SHEETS = {"WKDY": "weekday", "SAT": "saturday", "SUN": "sunday"}


def one_way_min(roads, stops, day, hour):
    """As a plan would time it: the drives, and a call at each stop between the ends."""
    model = ModelSettings()
    call_min = model.dwell_min + model.max_entry_wait_min + model.max_exit_wait_min
    return roads.minutes(stops[:-1], stops[1:], [Hour(day, hour, 1)]).trace() + call_min * (len(stops) - 2)


def boston(data):
    """(Estimated, allowed) for each hour, type of day and direction of the Orange Line shuttle."""
    stations = load_network(data / "mbta/gtfs.zip").stations
    roads = RoadEstimate(RoadSettings(), stations.values())
    stops = [stations[f"place-{name}"] for name in ORANGE]
    workbook = data / "mbta/shuttle_ops_NorthStation-OakGrove.xlsx"
    return [
        (one_way_min(roads, stops, day, hours[0]), float(allowed))
        for sheet, day in SHEETS.items()
        for row in read_rows(workbook, f"{sheet} headways and runtimes")
        if (hours := hours_in(row[0]))
        for allowed in row[3:5]
    ]


def spain(data):
    """(Estimated, timetabled) for each replacement bus trip, all of which are on weekdays."""
    with zipfile.ZipFile(data / "renfe/gtfs.zip") as feed:
        stops, routes, trips, calls = (
            _table(feed.read(f"{name}.txt")) for name in ("stops", "routes", "trips", "stop_times")
        )
    places = {
        s.stop_id: Station(s.stop_id, "", float(s.stop_lat), float(s.stop_lon)) for s in stops.itertuples()
    }
    buses = trips[trips.route_id.isin(routes[routes.route_type == "3"].route_id)]
    calls = calls[calls.trip_id.isin(buses.trip_id)].astype({"stop_sequence": int})
    roads = RoadEstimate(RoadSettings(), load_network(data / "renfe/gtfs.zip").stations.values())
    pairs = []
    for _, trip in calls.sort_values("stop_sequence").groupby("trip_id"):
        first, last = pd.to_timedelta(trip.departure_time.iloc[[0, -1]])
        if last > first:
            estimate = one_way_min(
                roads, [places[s] for s in trip.stop_id], "weekday", first.components.hours
            )
            pairs.append((estimate, (last - first).total_seconds() / 60))
    return pairs


def _table(data):
    return (
        pd.read_csv(io.BytesIO(data), dtype=str).rename(columns=str.strip).map(str.strip, na_action="ignore")
    )


def errors(pairs):
    """Each estimate's error as a share of the agency's figure."""
    estimated, published = np.array(pairs).T
    return estimated / published - 1


def main():
    print("| source | times | median error | mean absolute error | 10th to 90th percentile |")
    print("| --- | --- | --- | --- | --- |")
    for name, pairs in (("MBTA shuttle sheet", boston), ("Renfe replacement buses", spain)):
        error = errors(pairs(SHARED / "data"))
        low, median, high = np.percentile(error, [10, 50, 90])
        print(
            f"| {name} | {len(error)} | {median:+.0%} | {abs(error).mean():.0%} | {low:+.0%} to {high:+.0%} |"
        )


if __name__ == "__main__":
    main()
