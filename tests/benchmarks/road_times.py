"""The road estimate against seven agencies' timetables for replacement buses.

python -m tests.benchmarks.road_times [FIGURE ...]

Each agency is also left out in turn, while the settings named are fitted to the others. The default is the
one that gains most by it.
"""

import io
import sys
import zipfile
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from busbridge.files.times import hours_in
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.hours import Hour
from busbridge.settings.roads import RoadSettings
from busbridge.settings.situation import ModelSettings
from busbridge.situation.roads.estimate import RoadEstimate
from tests.support.shared import SHARED
from tests.support.sheets import read_rows

FITTED = ("town_km",)
ORANGE = ["ogmnl", "mlmnl", "welln", "astao", "sull", "ccmnl", "north"]
SHEETS = {"WKDY": "weekday", "SAT": "saturday", "SUN": "sunday"}
LISTED = {
    "bart": ("BART", "bart"),
    "caltrain": ("Caltrain", "cities/caltrain"),
    "ns_tender": ("NS", None),
    "sound_transit": ("Sound Transit", "cities/seattle"),
    "wmata": ("WMATA", "cities/washington"),
}
"""The sources of running_times.csv, each with its name and the folder of its rail timetable."""


@dataclass
class Agency:
    stations: list
    runs: Counter
    """How many times each (stops, type of day, hour, minutes from end to end) is published."""

    def errors(self, settings):
        """Each estimate's error as a share of the agency's figure. As in a plan, calls take time too."""
        roads, model = RoadEstimate(settings, self.stations), ModelSettings()
        call_min = model.dwell_min + model.max_entry_wait_min + model.max_exit_wait_min
        known, errors = {}, []
        for stops, day, hour, minutes in self.runs:
            hours = [Hour(day, hour % 24, 1)]
            if (key := (stops, roads.traffic(hours))) not in known:
                known[key] = roads.minutes(stops[:-1], stops[1:], hours).trace() + call_min * (len(stops) - 2)
            errors.append(known[key] / minutes - 1)
        return np.repeat(errors, list(self.runs.values()))


def agencies(data):
    found = {"MBTA": _boston(data), "Renfe": _spain(data)}
    for source, rows in pd.read_csv(data / "shuttles/running_times.csv").groupby("source"):
        runs = Counter(
            (
                tuple(Point(*map(float, p.split())) for p in row.points.split(";")),
                row.day,
                row.hour,
                row.minutes,
            )
            for row in rows.itertuples()
        )
        name, folder = LISTED[source]
        called_at = sorted({stop for stops, *_ in runs for stop in stops})
        found[name] = Agency(list(_stations(data / folder).values()) if folder else called_at, runs)
    return found


def _stations(folder):
    return load_network(folder / "gtfs.zip").stations


def _boston(data):
    """The time allowed for each hour, type of day and direction of the Orange Line shuttle."""
    stations = _stations(data / "mbta")
    stops = tuple(stations[f"place-{name}"] for name in ORANGE)
    workbook = data / "mbta/shuttle_ops_NorthStation-OakGrove.xlsx"
    runs = Counter(
        (stops, day, hours[0], float(allowed))
        for sheet, day in SHEETS.items()
        for row in read_rows(workbook, f"{sheet} headways and runtimes")
        if (hours := hours_in(row[0]))
        for allowed in row[3:5]
    )
    return Agency(list(stations.values()), runs)


def _spain(data):
    """Each replacement bus trip, all of which are on weekdays."""
    with zipfile.ZipFile(data / "renfe/gtfs.zip") as feed:
        stops, routes, trips, calls = (
            _table(feed.read(f"{name}.txt")) for name in ("stops", "routes", "trips", "stop_times")
        )
    places = {s.stop_id: Point(float(s.stop_lat), float(s.stop_lon)) for s in stops.itertuples()}
    buses = trips[trips.route_id.isin(routes[routes.route_type == "3"].route_id)]
    calls = calls[calls.trip_id.isin(buses.trip_id)].astype({"stop_sequence": int})
    runs = Counter()
    for _, trip in calls.sort_values("stop_sequence").groupby("trip_id"):
        first, last = pd.to_timedelta(trip.departure_time.iloc[[0, -1]])
        if last > first:
            minutes = (last - first).total_seconds() / 60
            runs[tuple(places[s] for s in trip.stop_id), "weekday", first.components.hours, minutes] += 1
    return Agency(list(_stations(data / "renfe").values()), runs)


def _table(data):
    table = pd.read_csv(io.BytesIO(data), dtype=str).rename(columns=str.strip)
    return table.apply(lambda column: column.str.strip())


def fitted(figures, among):
    """The settings with the least mean absolute error, where every agency counts the same."""
    defaults = RoadSettings()

    def settings(logs):
        scaled = {name: getattr(defaults, name) * np.exp(x) for name, x in zip(figures, logs, strict=True)}
        return defaults.model_copy(update=scaled)

    def error(logs):
        return np.mean([abs(agency.errors(settings(logs))).mean() for agency in among])

    simplex = np.vstack([np.zeros(len(figures)), 0.4 * np.eye(len(figures))])
    options = {"initial_simplex": simplex, "xatol": 0.02, "fatol": 0.0005}
    return settings(minimize(error, simplex[0], method="Nelder-Mead", options=options).x)


def main(figures):
    found = agencies(SHARED / "data")
    print(f"| agency | times | median error | mean absolute error | left out | fitted {', '.join(figures)} |")
    print("| --- | --- | --- | --- | --- | --- |")
    means = []
    for name, agency in found.items():
        error = agency.errors(RoadSettings())
        blind = fitted(figures, [other for other in found.values() if other is not agency])
        means.append((abs(error).mean(), abs(agency.errors(blind)).mean()))
        values = ", ".join(f"{getattr(blind, figure):.1f}" for figure in figures)
        print(
            f"| {name} | {len(error)} | {np.median(error):+.0%} | {means[-1][0]:.0%} | {means[-1][1]:.0%}"
            f" | {values} |"
        )
    print("| mean | | | {:.0%} | {:.0%} | |".format(*np.mean(means, axis=0)))


if __name__ == "__main__":
    main(sys.argv[1:] or FITTED)
