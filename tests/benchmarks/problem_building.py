"""How long it takes to turn each labelled outage into a problem.

python -m tests.benchmarks.problem_building
"""

import time

import numpy as np

from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.builder import SituationBuilder
from tests.support.outages import labelled_outages
from tests.support.shared import SHARED


def seconds(builder, incident, at):
    began = time.perf_counter()
    builder.build(incident, at)
    return time.perf_counter() - began


def main():
    print("| network | outages | first incident, median | slowest | a further one at the same time, median |")
    print("| --- | --- | --- | --- | --- |")
    for agency in ("mbta", "renfe", "mta"):
        network = load_network(SHARED / "data" / agency / "gtfs.zip")
        times = []
        for outage in labelled_outages(SHARED / "data" / agency):
            builder = SituationBuilder(network, NetworkSettings())
            times.append([seconds(builder, *outage), seconds(builder, *outage)])
        first, again = np.array(times).T
        figures = " | ".join(f"{s:.3f} s" for s in (np.median(first), first.max(), np.median(again)))
        print(f"| {agency} | {len(first)} | {figures} |")


if __name__ == "__main__":
    main()
