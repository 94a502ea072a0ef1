"""How long timetables and alerts take to read: python -m tests.benchmarks.reading [--scale 10] [--repeats 3]

Each timing is the median of fresh processes, from the call to its result, without start-up and imports.
The whole-city feeds are New York's subway with its trips and alerts copied for invented bus routes.
"""

import argparse
import multiprocessing
import resource
import statistics
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

from google.transit.gtfs_realtime_pb2 import FeedMessage

from busbridge.alerts.decoding.decode import read_snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support.shared import SHARED

TIMETABLE = SHARED / "data/mta/gtfs.zip"
ALERTS = SHARED / "data/mta/alerts_2024-01-20.pb"


def time_load(path, cache_dir=None):
    started = time.perf_counter()
    load_network(path, TimetableSettings(cache=cache_dir is not None, cache_dir=cache_dir))
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def time_alerts(path, cache_dir):
    """The first reading, with the profile's loading, and then the mean of ten repeats."""
    network = load_network(TIMETABLE, TimetableSettings(cache_dir=cache_dir))
    started = time.perf_counter()
    reader = AlertReader(network, find_profile("mta", {}))
    reader.read(read_snapshot(path))
    first = time.perf_counter()
    for _ in range(10):
        reader.read(read_snapshot(path))
    return first - started, (time.perf_counter() - first) / 10


def medians(repeats, function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        results = [pool.submit(function, *arguments).result() for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*results, strict=True)]


def write_city(path, scale):
    """Trip ids lead each row of stop_times.txt; route and trip ids lead those of trips.txt."""
    with (
        zipfile.ZipFile(TIMETABLE) as rail,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as city,
    ):
        for name in rail.namelist():
            with rail.open(name) as original, city.open(name, "w", force_zip64=True) as table:
                table.writelines(row.rstrip() + b"\n" for row in original)
                for copy in range(1, scale):
                    original.seek(0)
                    next(original)
                    table.writelines(_as_buses(name, original, b"bus%d" % copy))


def write_city_alerts(path, scale):
    """Each alert again for bus routes and stops, in words of its own so that no reading is reused."""
    city = FeedMessage.FromString(ALERTS.read_bytes())
    for copy, original in product(range(1, scale), list(city.entity)):
        entity = city.entity.add()
        entity.CopyFrom(original)
        entity.id = f"bus{copy}-{original.id}"
        for selector in entity.alert.informed_entity:
            selector.Clear()
            selector.route_id, selector.route_type = f"bus{copy}", 3
        for text in (*entity.alert.header_text.translation, *entity.alert.description_text.translation):
            text.text += f" ({copy})"
    path.write_bytes(city.SerializeToString())


def _as_buses(name, rows, bus):
    if name == "routes.txt":
        yield b"%s,MTA NYCT,%s,,,3\n" % (bus, bus)
    elif name == "trips.txt":
        yield from (bus + b"," + bus + row.partition(b",")[2].rstrip() + b"\n" for row in rows)
    elif name == "stop_times.txt":
        yield from (bus + row.rstrip() + b"\n" for row in rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        cache_dir, city = Path(scratch) / "cache", Path(scratch) / "city.zip"
        city_alerts = Path(scratch) / "city.pb"
        cold_s, cold_mb = medians(options.repeats, time_load, TIMETABLE)
        medians(1, time_load, TIMETABLE, cache_dir)
        cached_s, _ = medians(options.repeats, time_load, TIMETABLE, cache_dir)
        first_s, again_s = medians(options.repeats, time_alerts, ALERTS, cache_dir)
        write_city_alerts(city_alerts, options.scale)
        city_alerts_s, _ = medians(options.repeats, time_alerts, city_alerts, cache_dir)
        write_city(city, options.scale)
        city_s, city_mb = medians(options.repeats, time_load, city)
    rows = [
        ("New York timetable", cold_s, "s", 5),
        ("its peak memory", cold_mb, "MB", 1000),
        ("from the cache", cached_s, "s", 1),
        ("302 alerts, first read", first_s, "s", 0.5),
        ("302 alerts, read again", again_s * 1000, "ms", None),
        (f"a city {options.scale} times the size, time", city_s / cold_s, "times", options.scale),
        (f"a city {options.scale} times the size, memory", city_mb / cold_mb, "times", options.scale),
        (f"{options.scale} times the alerts, time", city_alerts_s / first_s, "times", options.scale),
    ]
    print("| what | measured | target | |\n| --- | --- | --- | --- |")
    for what, value, unit, target in rows:
        verdict = f"{target} {unit} | {'met' if value <= target else 'MISSED'}" if target else " | "
        print(f"| {what} | {value:.3g} {unit} | {verdict} |")


if __name__ == "__main__":
    main()
