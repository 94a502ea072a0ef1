"""Whether the service's memory is level, on Apache Kafka, in rounds that each pass every retention limit.

In a round, more outages, reviews and commands come and go than the service keeps, with new words, times and
vehicles throughout, while works go on and the board is watched. Then the clock jumps two days, past every
limit of time. All settings are the defaults but the fleet and a solver budget of 1 s. Everything is invented.

The first round fills the caches. Memory is level if, over the last quarter of each later round, the median of
resident memory, and the least number of Python's blocks, are at most 1% above the second round's. Otherwise,
or if a limit was not reached, the exit status is 1. Run it with `python -m tests.benchmarks.retention`.
"""

import argparse
import json
import random
import statistics
import string
import sys
import uuid
from datetime import timedelta

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.dispatch.account.account import Account
from busbridge.messages.commands import Command, PassOn
from busbridge.runtime.kafka.reading import poll
from busbridge.runtime.lifecycle import records
from busbridge.runtime.lifecycle.rules import commands, retention
from busbridge.runtime.stored import unpack
from tests.benchmarks.soak import running
from tests.support import feeds
from tests.support.probed import set_clock
from tests.support.service import MORNING, until

CYCLES, OUTAGES, DOUBTS, RESTATEMENTS = 140, 4, 5, 36
STEP, ROUND = timedelta(minutes=1), timedelta(days=2)
MOST_RISE = 0.01
LINES = {route: [f"{route}{number}" for number in range(21)] for route in "PQRSTUVWX"}
# More than can resume, so that each outage is a new incident.
STRETCHES = [(route, LINES[route][n : n + 2]) for n in (2, 7, 12, 17) for route in "PQRSTUVW"]
WORKS = feeds.alert("works", route="X", stops="X9 X10")


def limits(state):
    """For each limit of count, what is kept and the limit."""
    ended = [len(record.entries) for record in state.records.values() if record.ended_at]
    longest = max((len(record.entries) for record in state.records.values()), default=0)
    return {
        "ended incidents": (len(state.retired), retention.MOST_KEPT),
        "resumable": (sum(bool(each.last) for each in state.retired.values()), retention.MOST_RESUMABLE),
        "withdrawn reviews": (len(state.withdrawn), retention.MOST_KEPT),
        "departed alerts": (len(state.departed), retention.MOST_KEPT),
        "entries, and one more record's": (sum(ended) + max(ended, default=0), retention.MOST_ENTRIES),
        "entries of one record": (longest, records.FIRST_ENTRIES + records.LAST_ENTRIES),
        "alerts of one record": (max(len(r.alert_ids) for r in state.records.values()), records._MOST_ALERTS),
        "command ids": (len(state.command_ids), commands.IDS_KEPT),
        "notices": (len(state.notices), commands.NOTICES_KEPT),
    }


class Churn:
    def __init__(self, soak):
        self.soak, self.service, self.topics = soak, soak.service, soak.deployment.topics
        self.chance, self.now = random.Random(1), MORNING
        self.plans = {}

    def word(self):
        return "".join(self.chance.choices(string.ascii_lowercase, k=7))

    def doubt(self):
        words = " ".join(f"the {self.word()} of {self.word().title()} is" for _ in range(30))
        starts = [1_900_000_000 + self.chance.randrange(10**6) for _ in range(16)]
        periods = [(start, start + 10**8) for start in starts]
        header = f"No trains at {words}"
        return feeds.alert(self.word(), route="P", stops="nowhere", header=header, periods=periods)

    def move_clock(self, moment):
        self.now = moment
        set_clock(self.service.folder / "clock", moment)

    def command_pairs(self, alert_id, count):
        """One is refused, which is entered in the record; the other changes nothing."""
        for _ in range(count):
            named = [self.word() for _ in range(12)]
            action = {"kind": "approve", "incident_id": self.plans[alert_id]["incident_id"]}
            command = Command(id=uuid.uuid4().hex, network_id="default", issued_at=self.now, action=action)
            marks = PassOn(incident_id=action["incident_id"], revision=0, bus_ids=named)
            for each in (command, command.model_copy(update={"id": named[0], "action": marks})):
                self.soak.producer.send(self.topics.commands, each.model_dump_json().encode(), b"default")

    def planned(self, alerts, final):
        for record in poll(self.soak.reader, 0.2):
            if record.value and (plan := json.loads(record.value))["status"] == "active":
                self.plans |= dict.fromkeys(plan["alert_ids"], plan)
        plans = [self.plans.get(alert["id"]) for alert in alerts]
        return all(plan and not (final and plan["provisional"]) for plan in plans)

    def cycle(self, number):
        self.move_clock(self.now + STEP)
        places = (STRETCHES[(number * OUTAGES + n) % len(STRETCHES)] for n in range(OUTAGES))
        outages = [feeds.alert(self.word(), route=route, stops=stops) for route, stops in places]
        others = [self.doubt() for _ in range(DOUBTS)]
        others += [WORKS | {"id": self.word()} for _ in range(RESTATEMENTS)]
        self.soak.send([WORKS, *outages, *others])
        until(lambda: self.planned([WORKS, *outages], final=number % 10 == 0))
        self.command_pairs("works", 2)
        for outage in outages:
            self.command_pairs(outage["id"], 5)
        buses = [order["bus_id"] for order in self.plans["works"]["assignments"]]
        names = [*buses, *(self.word() for _ in range(20))]
        positions = [VehiclePosition(name, 40.5 + self.chance.random() / 500, -2.9) for name in names]
        self.soak.producer.send(self.topics.vehicles, encode_vehicles(positions, self.now))

    def state(self):
        return unpack(self.soak.deployment.stored(), "the state topic")

    def round(self, number):
        """Its figures, and the limits that it did not reach."""
        self.move_clock(MORNING + number * ROUND)
        samples = []
        for cycle in range(CYCLES):
            self.cycle(cycle)
            if cycle % 5 == 4:
                self.service.http.get("/").raise_for_status()
                seen = {sample.name: sample.value for sample in self.service.samples()}
                samples.append((seen["process_resident_memory_bytes"] / 1e6, seen["python_blocks"]))
            if cycle % 20 == 19:
                print(
                    f"  cycle {cycle + 1}: {samples[-1][0]:.1f} MB, {samples[-1][1]:.0f} blocks", flush=True
                )
        missed = [f"{name} ({n} of {most})" for name, (n, most) in limits(self.state()).items() if n < most]
        self.end_all()
        resident, blocks = zip(*samples[-len(samples) // 4 :], strict=True)
        return statistics.median(resident), min(blocks), missed

    def end_all(self):
        self.soak.send([])
        until(lambda: not self.state().incidents)
        self.move_clock(self.now + ROUND * 0.75)
        kept = ("retired", "records", "withdrawn", "departed", "notices")
        until(lambda: not any(part for name, part in self.state() if name in kept))
        until(lambda: self.state().account == Account())
        self.plans.clear()

    def caches(self):
        samples = self.service.samples()
        entries, room = (
            {sample.labels["cache"]: sample.value for sample in samples if sample.name == f"cache_{name}"}
            for name in ("entries", "room")
        )
        return {name: (entries[name], room[name]) for name in entries}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4, choices=range(3, 100), metavar="3..99")
    rounds, faults = [], []
    with running(LINES, {"solver.budget_s": 1}, probed=True) as soak:
        churn = Churn(soak)
        for number in range(parser.parse_args().rounds):
            before = churn.caches()
            resident, blocks, missed = churn.round(number)
            rounds.append((resident, blocks))
            faults += [f"round {number + 1} did not reach the limit of {name}" for name in missed]
            print(f"round {number + 1}: {resident:.1f} MB, {blocks:.0f} blocks", *missed, flush=True)
        caches = churn.caches()
        errors = soak.service.metric("errors_total")
    full = sum(entries == room for entries, room in caches.values())
    print(f"caches: {full} of {len(caches)} are full; {errors:.0f} errors")
    for name, (entries, room) in caches.items():
        if before.get(name, (0,))[0] < entries:
            print(f"  still filling: {name.split()[0]}, {entries:.0f} of {room:.0f}")
    for what, (_, base, *later) in zip(("resident memory", "blocks"), zip(*rounds, strict=True), strict=True):
        print(f"{what}: at most {max(later) / base - 1:+.2%} on the second round")
        faults += [f"{what} rose"] * (max(later) > base * (1 + MOST_RISE))
    print(f"memory is NOT shown to be level: {'; '.join(faults)}" if faults else "memory is level")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
