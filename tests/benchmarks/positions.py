"""Whether a city's positions slow the first plan: python -m tests.benchmarks.positions

One service on Apache Kafka has one outage standing, whose buses it follows, while another opens and ends
again and again. Spells of 10 s take turns, so that the machine's load falls on all alike: with no
positions; with one snapshot of 2,000 vehicles; and with one just before each alert. The timetable, alerts
and vehicles are invented.
"""

import argparse
import json
import random
import statistics
import tempfile
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.runtime.kafka.clients import open_consumer, open_producer
from busbridge.runtime.kafka.reading import poll, read_all
from tests.support import feeds, gtfs
from tests.support.broker_apache import ApacheBroker
from tests.support.service import Process, until
from tests.support.topics import Deployment

VEHICLES, EVERY_S = 2000, 10
SPELLS = ("no positions", "every 10 s", "before each alert")
LINES = {route: [f"{route}{number}" for number in range(20)] for route in "PQ"}
STANDING = feeds.alert("standing", route="P", stops=LINES["P"][5:10])


class Trial:
    def __init__(self, service, deployment):
        self.topics, self.chance, self.numbers = deployment.topics, random.Random(0), count(1_900_000_000)
        self.producer = open_producer(deployment.settings, 60, compression_type="gzip")
        self.reader = open_consumer(deployment.settings, isolation_level="read_committed")
        list(read_all(self.reader, [self.topics.plans]))
        self.announce()
        (plan,) = service.final_plans()
        self.near = plan["stations"][0]
        self.names = [order["bus_id"] for order in plan["assignments"]]
        self.names += [f"other-{number}" for number in range(VEHICLES - len(self.names))]
        self.latencies_s = {spell: [] for spell in SPELLS}

    def announce(self, *alerts):
        self.producer.send(self.topics.alerts, feeds.feed(STANDING, *alerts, timestamp=next(self.numbers)))

    def send_positions(self):
        lat, lon, error = self.near["lat"], self.near["lon"], self.chance.random() / 1e3
        vehicles = (
            VehiclePosition(
                name, lat + n % 50 / 1e3 + error, lon + n // 50 / 1e3, None, f"#{n}", f"t{n}", "r1"
            )
            for n, name in enumerate(self.names)
        )
        self.producer.send(self.topics.vehicles, encode_vehicles(vehicles, datetime.now(UTC))).get(60)

    def wait_for(self, alert_id, status):
        def seen():
            plans = (json.loads(record.value) for record in poll(self.reader, 1, 0.005) if record.value)
            return any(alert_id in plan["alert_ids"] and plan["status"] == status for plan in plans)

        until(seen)

    def spell(self, spell):
        ends_at = time.monotonic() + EVERY_S
        if spell == "every 10 s":
            self.send_positions()
        while time.monotonic() < ends_at:
            if spell == "before each alert":
                self.send_positions()
            time.sleep(self.chance.random() / 4)
            alert_id, began = f"outage-{next(self.numbers)}", time.monotonic()
            self.announce(feeds.alert(alert_id, route="Q", stops=LINES["Q"][5:10]))
            self.wait_for(alert_id, "active")
            self.latencies_s[spell].append(time.monotonic() - began)
            self.announce()
            self.wait_for(alert_id, "ended")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=6)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as scratch, ApacheBroker(Path(scratch, "broker")) as broker:
        lines = [gtfs.Line(route, stations, headway_min=6) for route, stations in LINES.items()]
        deployment = Deployment(broker).create(vehicles=1)
        flags = deployment.flags | {"fleet.buses": 120, "solver.budget_s": 2, "kafka.session_timeout_s": 10}
        flags["service.lifecycle.resume_min"] = 0
        service = Process(Path(scratch), gtfs.write_gtfs(Path(scratch, "gtfs"), lines), flags).start()
        try:
            trial = Trial(service.wait_ready(), deployment)
            for spell in SPELLS * rounds:
                trial.spell(spell)
            assert service.metric("vehicles_fresh") == VEHICLES, "the service did not take the positions"
        finally:
            service.stop()
    quiet = statistics.mean(trial.latencies_s[SPELLS[0]])
    for spell, latencies in trial.latencies_s.items():
        mean, error = statistics.mean(latencies), 2 * statistics.stdev(latencies) / len(latencies) ** 0.5
        ratio = f"{mean / quiet:.2f} ±{error / quiet:.2f}"
        print(f"{spell:18} {len(latencies)} alerts, mean {mean:.2f} s; ratio {ratio}")


if __name__ == "__main__":
    main()
