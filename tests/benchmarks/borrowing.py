"""Mexico City's metro in the peak, with a reserve of ten: alone, borrowing, and taking the nearest buses.

python -m tests.benchmarks.borrowing [WORK_LIMIT]

"Nearest" may take as many buses as borrowing did: those that can be there first, with no price on the harm
and no limit on shares or headways. The harm is counted here, pair of stops by pair of stops and ending by
ending, and not by the product's price. Demand and the routes' riders are the product's estimates.
"""

import sys
from copy import copy
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import takewhile

from busbridge.dispatch.borrowing.lender import Lender
from busbridge.dispatch.timetable import record_of
from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.planning.what_if import supposed_closure
from busbridge.railway.network.geometry import Point
from busbridge.settings.root import NetworkSettings
from tests.support.bus_riders import Riders, longest_new_gap_min
from tests.support.shared import SHARED

AT = datetime.fromisoformat("2019-03-12T08:00-06:00")
CLOSURES = ("1:Tacubaya:Balderas", "2:Chabacano:Ermita", "3:Indios Verdes:Tlatelolco")
LENDERS = {"enabled": True, "agencies": ("RTP", "CC")}
"""Not the trolleybuses, nor Metrobús, whose buses load from high platforms."""
HEEDLESS = {"max_share": 1, "max_headway_min": 240, "set_down_wait_min": 60, "riders_per_bus_hour": 1e-6}
FEW = 20
ENDING_ITS_TRIP = timedelta(minutes=10)


def planned(planner, closure, **borrowing):
    settings = planner.settings.model_copy(
        update={"borrowing": planner.settings.borrowing.model_copy(update=borrowing)}
    )
    lender = Lender(settings, planner.builder.drive_min) if settings.borrowing.enabled else None
    incidents = incidents_at("default", [supposed_closure(planner.network, closure)], AT)
    done = replace(planner, settings=settings, lender=lender).plan(PlanRequest(incidents, AT))
    return done.plans[0], done.records[done.plans[0].incident_id]


def cost_without_harm(record):
    problem = copy(record.problem)
    problem.buses = problem.buses._replace(harm_per_min=0 * problem.buses.harm_per_min)
    return record_of(problem, record.solution).cost


def harm_min(planner, riders, plan, record):
    """Expected over the endings. A bus is kept until trains return, unless its order ends before."""
    workings, expected = planner.lender.days.around(AT), 0
    orders = {order.bus_id: order for order in plan.assignments}
    blocks = []
    for loan in plan.loans:
        run = workings.find(loan.trip.trip_id, loan.trip.service_date, loan.trip.start_time)
        runs, order = workings.block_of[run].runs, orders[loan.bus_id]
        later = runs[runs.index(run) + 1 :]
        starts = [Point(stop.lat, stop.lon) for stop in (workings.buses.stop_of(r.trip, 0) for r in later)]
        (home_min,) = planner.builder.drive_min([planner.network.stations[order.first_stop]], starts, AT)
        blocks.append((loan, run, [(r, r.leaves_s - 60 * m) for r, m in zip(later, home_min, strict=True)]))
    for ending in record.problem.outage.endings:
        end, cuts = AT + timedelta(minutes=ending.after_min), {}
        for loan, run, later in (block for block in blocks if block[0].trip.at <= end):
            short = orders[loan.bus_id].repeats.then_home
            leaves_s = min([end + ENDING_ITS_TRIP, *[loan.until] * short]).timestamp()
            cuts |= {run: loan.trip.call} if loan.follower else {}
            cuts |= {r: 0 for r, _ in takewhile(lambda each, s=leaves_s: each[1] < s, later)}
        expected += ending.probability * riders.added_waiting_min(cuts)
    return expected


def main(work_limit=300):
    gtfs = SHARED / "data/cities/mexico-city/gtfs.zip"
    settings = NetworkSettings(
        gtfs=gtfs, fleet={"buses": 10}, solver={"work_limit": work_limit}, borrowing=LENDERS
    )
    planner = Planner.load(settings)
    workings, value = planner.lender.days.around(AT), settings.model.cost_per_passenger_min
    riders = Riders(workings, planner.lender.ridership.estimated, every=5, most_min=60)
    print(
        "| closure | buses | borrowed | shuttle's cost | harm, counted | harm, priced | total | longest gap |"
    )
    for closure in CLOSURES:
        rows = {"reserve alone": planned(planner, closure, enabled=False)}
        for name, most in ((f"up to {FEW}", FEW), ("up to 100", 100)):
            rows[f"borrowing, {name}"] = plan, _ = planned(planner, closure, max_buses=most)
            rows[f"nearest {len(plan.loans)}"] = planned(
                planner, closure, max_buses=len(plan.loans), **HEEDLESS
            )
        for name, (plan, record) in rows.items():
            cost, harm = cost_without_harm(record), value * harm_min(planner, riders, plan, record)
            figures = (len(plan.loans), cost, harm, record.cost - cost, cost + harm)
            gap = f"{longest_new_gap_min(workings, plan.loans):.0f} min"
            print(f"| {closure} | {name} | {' | '.join(f'{x:,.0f}' for x in figures)} | {gap} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
