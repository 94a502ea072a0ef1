"""How wording that the rules were not written for is read: python -m tests.benchmarks.fresh_wording [BATCH]

Each batch in fresh_alerts/ was invented and labelled before it was first read, against the timetables in
../shared. Only that first reading is a guide to a new agency; afterwards the batch guards what was mended.
"""

import sys
import tomllib
from collections import Counter
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.railway.gtfs.load import load_network
from tests.support.shared import SHARED

BATCHES = sorted((Path(__file__).parent / "fresh_alerts").glob("*.toml"))
NOW = datetime(2025, 3, 10, 10, tzinfo=UTC)


@cache
def reader_of(timetable):
    network = load_network(SHARED / "data" / timetable / "gtfs.zip")
    return network, AlertReader(network, find_profile("standard", {}))


def places(network, closures):
    """As the labels write them, but with a stretch's ends in no order."""
    found = set()
    for closure in closures:
        names = [network.stations[station].name for station in closure.stations]
        if closure.kind == "station_closed":
            found.update(frozenset([f"at {name}"]) for name in names)
        else:
            found.add(frozenset(["route"] if closure.kind == "route_closed" else [names[0], names[-1]]))
    return found


def outcome(label, network, reading):
    if label == "uncertain":
        return {"closure": "false alarm", "review": "asked", "ignored": "missed"}[reading.verdict]
    if label == "harmless":
        return {"closure": "false alarm", "review": "needless review", "ignored": "quiet"}[reading.verdict]
    if reading.verdict != "closure":
        return "review" if reading.verdict == "review" else "missed"
    wanted = {frozenset(place.split(" > ")) for place in label.split("; ")}
    return "right" if places(network, reading.closures) == wanted else "wrong"


def outcomes(batch):
    """Each text with its outcome and its reading."""
    for line, labelled in tomllib.loads(batch.read_text(encoding="utf-8")).items():
        timetable, route_id = line.split()
        network, reader = reader_of(timetable)
        for label, texts in labelled.items():
            for text in texts:
                header, _, description = text.partition(" || ")
                selectors = (Selector(route_id=route_id),)
                alert = Alert("1", header=header, description=description, selectors=selectors)
                (reading,) = reader.read(Snapshot(NOW, False, (alert,), ()))
                yield text, outcome(label, network, reading), reading


def main():
    for batch in (batch for batch in BATCHES if batch.stem in (sys.argv[1:] or [batch.stem])):
        tally = Counter()
        for text, found, reading in outcomes(batch):
            tally[found] += 1
            if found not in ("right", "quiet", "asked"):
                print(f"{found}: {text}\n    {reading.reason}")
        print(f"Batch {batch.stem}: {dict(sorted(tally.items()))}")


if __name__ == "__main__":
    main()
