"""The riders displaced by closing each BART link, as estimated, against BART's own count of trips.

python -m tests.benchmarks.demand_estimate
"""

import tempfile
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder
from tests.support.shared import SHARED
from tests.support.sheets import read_rows

BART = SHARED / "data/bart"
AT = datetime.fromisoformat("2018-06-13T12:00:00-07:00")


def displaced(network, demand):
    builder = SituationBuilder(network, NetworkSettings(demand=demand))
    patterns = network.service(AT, AT.replace(hour=13)).trains_per_hour
    links = sorted({tuple(sorted(hop)) for pattern in patterns for hop in pairwise(pattern.stations)})
    closures = (Closure(kind="segment_closed", route_ids=(), stations=link) for link in links)
    return np.array(
        [builder.build(Incident(id="", alert_ids=(), closures=(c,)), AT).displaced for c in closures]
    )


def write_entries(path):
    _, codes, *rows = read_rows(BART / "Ridership_201806.xlsx")
    entries = next(row for row in rows if row[0] == "Entries")
    path.write_text(
        "station,entries\n" + "".join(f"{c},{n}\n" for c, n in zip(codes, entries, strict=True) if c)
    )
    return path


def main():
    network = load_network(BART / "gtfs_2018.zip")
    codes = {"codes": BART / "station-names.csv"}
    counted = displaced(network, {"file": BART / "Ridership_201806.xlsx", **codes})
    with tempfile.TemporaryDirectory() as folder:
        from_entries = displaced(network, {"file": write_entries(Path(folder, "entries.csv")), **codes})
    print("| estimated from | links | median ratio to the count | 10th to 90th percentile | busiest link |")
    print("| --- | --- | --- | --- | --- |")
    for name, estimated in (("the timetable", displaced(network, {})), ("entry counts", from_entries)):
        ratios = estimated[counted > 0] / counted[counted > 0]
        low, median, high = np.percentile(ratios, [10, 50, 90])
        busiest = estimated[counted.argmax()] / counted.max()
        print(f"| {name} | {len(ratios)} | {median:.2f} | {low:.2f} to {high:.2f} | {busiest:.2f} |")


if __name__ == "__main__":
    main()
