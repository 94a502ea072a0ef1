"""The budget and the provisional plan, for one New York incident and for twelve at once.

python -m tests.benchmarks.many_incidents
"""

import time
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product

from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.planning import SolverSettings
from busbridge.settings.root import NetworkSettings
from busbridge.solver.anytime import get_ready, warm_up
from tests.support.outages import labelled_outages
from tests.support.shared import SHARED

AT = datetime.fromisoformat("2025-03-12T08:00:00-04:00")


def apart(count):
    """The first stretches that share no station."""
    chosen, taken = [], set()
    for incident, _ in labelled_outages(SHARED / "data/mta"):
        stations = {station for closure in incident.closures for station in closure.stations}
        if len(stations) > 3 and taken.isdisjoint(stations):
            chosen.append(incident)
            taken |= stations
    return chosen[:count]


def trial(planner, incidents, at, budget_s):
    planner = replace(
        planner, settings=planner.settings.model_copy(update={"solver": SolverSettings(budget_s=budget_s)})
    )
    clocks, firsts = (time.monotonic, time.process_time), []
    began = [clock() for clock in clocks]
    done = planner.plan(
        PlanRequest(incidents, at, buses=300),
        on_provisional=lambda _: firsts.extend(
            clock() - then for clock, then in zip(clocks, began, strict=True)
        ),
    )
    assert len(done.plans) == len(incidents), done.failures
    return *firsts, max(plan.solve.seconds for plan in done.plans) - budget_s


def main():
    warm_up()
    planner = Planner.load(NetworkSettings(gtfs=SHARED / "data/mta/gtfs.zip"))
    get_ready()  # As a service does before it takes alerts.
    print("| incidents | budget | first plans after | in CPU time | final, from the budget |")
    print("| --- | --- | --- | --- | --- |")
    for n, (incidents, budget_s) in enumerate(product((apart(1), apart(12)), (1, 10))):
        # Each at a minute of its own, since what was worked out for one moment is remembered.
        first_s, cpu_s, over_s = trial(planner, incidents, AT + timedelta(minutes=n), budget_s)
        print(f"| {len(incidents)} | {budget_s} s | {first_s:.2f} s | {cpu_s:.2f} s | {over_s:+.2f} s |")


if __name__ == "__main__":
    main()
