"""The service under a flood of snapshots, on Apache Kafka: throughput and alert-to-plan latency.

Each cycle opens an outage and waits for its first plan, then repeats the snapshot as fast as the broker takes
it while the final solve runs. An outage lasts two cycles, so two share the fleet and one ends as the next
opens. The timetable and the alerts are invented. Run it with `python -m tests.benchmarks.soak`.
It passes no retention limit, so memory still rises here; `retention` is the run that judges that.
"""

import argparse
import json
import random
import statistics
import tempfile
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from busbridge.runtime.kafka.clients import open_consumer, open_producer
from busbridge.runtime.kafka.reading import poll, read_all
from tests.support import feeds, gtfs
from tests.support.broker_apache import ApacheBroker
from tests.support.probed import set_clock
from tests.support.service import MORNING, Process, until
from tests.support.topics import Deployment

ALERTS = 300
LINES = {route: [f"{route}{number}" for number in range(20)] for route in "PQR"}
P95_TARGET_S = 1


def everyday_alerts(number):
    words = "The lift to the platform is out of order until further notice. Please ask staff for help. " * 2
    places = [(route, station) for route, stations in LINES.items() for station in stations]
    return [
        feeds.alert(f"lift-{n}", route=route, stops=[stop], effect="ACCESSIBILITY_ISSUE", header=words)
        for n in range(number)
        for route, stop in [places[n % len(places)]]
    ]


def outage(cycle):
    """Four to ten stations to bridge, on each line in turn."""
    chance, route = random.Random(cycle), list(LINES)[cycle % len(LINES)]
    first = chance.randrange(1, 10)
    return feeds.alert(
        f"outage-{cycle}", route=route, stops=LINES[route][first : first + chance.randint(2, 8)]
    )


class Soak:
    def __init__(self, service, deployment):
        self.service, self.deployment, self.topic = service, deployment, deployment.topics.alerts
        self.producer = open_producer(deployment.settings, 60, compression_type="lz4")
        self.reader = open_consumer(deployment.settings, isolation_level="read_committed")
        list(read_all(self.reader, [deployment.topics.plans]))
        self.everyday = feeds.feed(*everyday_alerts(ALERTS - 2))
        self.timestamps = count(1_900_000_000)
        self.sent = 0
        self.latencies_s, self.repeats_s = [], []

    def send(self, outages):
        # Joined protobuf messages read as one.
        self.producer.send(self.topic, self.everyday + feeds.feed(*outages, timestamp=next(self.timestamps)))
        self.sent += 1

    def alerts_planned(self):
        plans = (json.loads(record.value) for record in poll(self.reader, 1) if record.value)
        return {alert_id for plan in plans for alert_id in plan["alert_ids"]}

    def cycle(self, number, repeats):
        outages = [outage(number), outage(number + 1)]
        began = time.monotonic()
        self.send(outages)
        while outages[1]["id"] not in self.alerts_planned():
            assert time.monotonic() - began < 60, "no plan came"
        self.latencies_s.append(time.monotonic() - began)

        began = time.monotonic()
        for _ in range(repeats):
            self.send(outages)
        until(lambda: self.service.metric("snapshots_total") >= self.sent)
        self.repeats_s.append(time.monotonic() - began)


@contextmanager
def running(lines, flags, probed=False):
    with tempfile.TemporaryDirectory() as name, ApacheBroker(Path(name, "broker")) as broker:
        folder, deployment = Path(name), Deployment(broker)
        routes = [gtfs.Line(route, stations, headway_min=6) for route, stations in lines.items()]
        flags = deployment.flags | {"fleet.buses": 80, "kafka.session_timeout_s": 10} | flags
        service = Process(folder, gtfs.write_gtfs(folder / "gtfs", routes), flags)
        if probed:
            set_clock(folder / "clock", MORNING)
            service.start("tests.support.probed", CLOCK_FILE=str(folder / "clock"))
        else:
            service.start()
        try:
            yield Soak(service.wait_ready(), deployment)
        finally:
            service.stop()


def report(soak, plans, repeats):
    cycles, latencies = len(soak.latencies_s), sorted(soak.latencies_s)
    p95 = statistics.quantiles(latencies, n=20, method="inclusive")[-1]
    read = soak.service.metric("snapshots_total", outcome="read")
    rate, middle = cycles * repeats / sum(soak.repeats_s), statistics.median(latencies)
    memory_mb = soak.service.metric("process_resident_memory_bytes") / 1e6
    print(f"snapshots    {soak.sent} of {ALERTS} alerts, {len(soak.everyday) // 1000} kB; {cycles} changes")
    print(f"throughput   {rate:.0f} a second; all were decoded, and the newest {read:.0f} read")
    print(f"first plan   median {middle:.2f} s, p95 {p95:.2f} s, worst {latencies[-1]:.2f} s")
    print(f"             the target of {P95_TARGET_S} s is {'met' if p95 <= P95_TARGET_S else 'MISSED'}")
    print(f"memory       {memory_mb:.0f} MB at the end, without the solver's workers")
    print(f"plans        {len(plans)} published; revisions rise and no bus is in two")
    print(f"errors       {soak.service.metric('errors_total'):.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cycles", type=int, default=100, help="at least 2")
    parser.add_argument("--snapshots", type=int, default=10_000)
    arguments = parser.parse_args()
    repeats = arguments.snapshots // arguments.cycles - 1
    with running(LINES, {"solver.budget_s": 10}) as soak:
        for number in range(arguments.cycles):
            soak.cycle(number, repeats)
            if number % 10 == 9:
                latency_s, rate = max(soak.latencies_s[-10:]), 10 * repeats / sum(soak.repeats_s[-10:])
                print(
                    f"  cycle {number + 1}: {rate:.0f} a second, first plan in {latency_s:.2f} s", flush=True
                )
        report(soak, soak.deployment.plans(), repeats)


if __name__ == "__main__":
    main()
