"""What positions are worth: python -m tests.benchmarks.closed_loop [--seed N] [CASE ...]

The solver stops by work done and the simulation is seeded, so a busy machine gives the same figures.
"""

import argparse
import csv
import math
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from busbridge.planning.planner import Planner
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from busbridge.solver.anytime import warm_up
from tests.support.closed_loop import Loop, Trouble
from tests.support.shared import SHARED

DATA = SHARED / "data"
BAD_DAY = Trouble(slowness=1.4, never_leave=0.1)
AIM = 0.5
CROWD_AIMS = {("good", "nothing"): 0.2, ("good", "positions"): 0.2, ("bad", "positions"): 0.35}
BART_DEMAND = {"file": DATA / "bart/Ridership_201806.xlsx", "codes": DATA / "bart/station-names.csv"}
CASES = {
    "Ashmont": ({"gtfs": DATA / "mbta/gtfs.zip"}, "Red:place-jfk:place-asmnl", "2024-06-18T08:00", 54),
    "Oak Grove": ({"gtfs": DATA / "mbta/gtfs.zip"}, "Orange:place-ogmnl:place-north", "2024-06-22T12:00", 81),
    "Richmond": (
        {"gtfs": DATA / "bart/gtfs_2018.zip", "demand": BART_DEMAND},
        "RICH:MCAR",
        "2018-06-13T08:00",
        60,
    ),
    "Recoletos": ({"gtfs": DATA / "renfe/gtfs_madrid.zip"}, "C2+:18000:17000", "2026-03-31T08:00", 60),
}
"""Settings, closure, local time and buses. The bus counts are invented."""
INVENTED_DEPOTS = {
    "Richmond": [("North", 37.955, -122.33), ("Middle", 37.86, -122.30), ("South", 37.80, -122.24)],
    "Recoletos": [("North", 40.49, -3.67), ("East", 40.44, -3.64), ("South", 40.385, -3.678)],
}


def planner_for(case, folder, work_limit):
    settings, _, _, buses = CASES[case]
    with (DATA / "mbta/garages.csv").open(encoding="utf-8") as garages:
        depots = INVENTED_DEPOTS.get(case) or list(csv.reader(garages))[1:]
    fleet = folder / "fleet.csv"
    rows = (f"{name},{lat},{lon},{buses // len(depots)}" for name, lat, lon in depots)
    fleet.write_text("\n".join(["depot,lat,lon,count", *rows]), encoding="utf-8")
    return Planner.load(NetworkSettings(**settings, fleet={"file": fleet}, solver={"work_limit": work_limit}))


def outage_of(case, planner):
    _, closed, local, _ = CASES[case]
    closures = supposed_closure(planner.network, closed).closures
    at = datetime.fromisoformat(local).replace(tzinfo=planner.network.timezone).astimezone(UTC)
    return closures, at


def measure(case, planner, seed):
    """Prints a row for each run. Gives the delay that was lost, and how much of it was recovered."""
    closures, at = outage_of(case, planner)
    runs = [("bad", BAD_DAY, knows) for knows in ("nothing", "positions", "everything")]
    runs += [("good", Trouble(), knows) for knows in ("nothing", "positions")]
    delay = {}
    for day, trouble, knows in runs:
        result = Loop(planner, closures, at, trouble, knows, seed).play()
        delay[day, knows], plans = result.delay_min, result.plans
        cells = [case, day, knows, f"{result.delay_min:,.0f}", f"{result.cost:,.0f}"]
        missed = " (missed)" * (result.crowd_error >= CROWD_AIMS.get((day, knows), math.inf))
        cells += [f"{result.crowd_error:.0%}{missed}", f"{result.timing_error_min:.1f}"]
        cells += [f"{len(plans)} ({result.asked})", f"{result.orders_changed} ({result.changed_when_asked})"]
        cells += [f"{plans[0].buses} to {plans[-1].buses}", f"{plans[-1].road_factor:g}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    return [delay["bad", "nothing"] - delay["bad", other] for other in ("everything", "positions")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--work-limit", type=int, default=60)
    options = parser.parse_args()
    warm_up()
    print("| Case | Day | Knows | Delay | Cost | Crowd error | Late | Plans | Changed | Buses | Factor |")
    with tempfile.TemporaryDirectory() as scratch:
        losses = {
            case: measure(case, planner_for(case, Path(scratch), options.work_limit), options.seed)
            for case in options.cases
        }
    for case, (lost, recovered) in losses.items():
        share = (
            f"{recovered / lost:.0%}, {'met' if recovered >= AIM * lost else 'missed'}"
            if lost > 0
            else "no loss"
        )
        print(f"{case}: {lost:,.0f} rider-minutes lost, {recovered:,.0f} recovered ({share})")


if __name__ == "__main__":
    main()
