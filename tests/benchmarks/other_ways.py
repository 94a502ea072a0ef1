"""Five closures in Porto and Mexico City at 08:00: what regular buses and limited room do to the plan.

    python -m tests.benchmarks.other_ways [WORK_LIMIT] [REPLICATIONS]

Each is planned twice: "without", as if trains had room for all and there were no regular buses, and "with".
Both sets of orders are then simulated with every way and its room. Delay is in minutes for each displaced
rider, and riders on other ways are those of the first hour on the route that takes most. Demand, the routes'
own riders and the size of vehicles are the product's estimates.
"""

import sys
from dataclasses import replace
from datetime import datetime
from statistics import fmean

from busbridge.planning.incidents import incidents_at
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.orders import TimedOrders
from busbridge.simulation.outage.replication import replicate
from busbridge.simulation.outage.run import OutageRun
from busbridge.simulation.outage.study import DOOR_S
from busbridge.situation.builder import SituationBuilder
from tests.support.shared import SHARED

CLOSURES = {
    "porto": (
        "2023-09-12T08:00+01:00",
        ["Trindade:Santo Ovídio", "Senhora da Hora:Trindade", "Campanhã:Fânzeres"],
    ),
    "mexico-city": ("2019-03-12T08:00-06:00", ["1:Tacubaya:Balderas", "2:Chabacano:Ermita"]),
}
BUSES = 250
"""More than Porto needs, so that the plan chooses how many to call."""


def planned(planner, closure, at):
    """The plan, its problem, and its orders as the simulator takes them."""
    incidents = incidents_at("default", [supposed_closure(planner.network, closure)], at)
    done = planner.plan(PlanRequest(incidents, at))
    plan, problem = done.plans[0], done.problems[done.plans[0].incident_id]
    orders = TimedOrders.model_validate_json(plan.model_dump_json())
    return plan, problem, orders.duties(problem, problem.outage)


def placed_per_hour(problem, duties, conditions, route):
    """Simulated, at the point that the forecast names."""
    outage, counts = problem.outage, []
    room = next(r for r in problem.rooms if (r.route_id, r.place) == (route.route_id, route.place))
    for number in range(conditions.replications):
        run = OutageRun(problem, outage, outage.days[0], conditions, number)
        run.order(duties)
        run.advance(60)
        counts.append(run.riders_placed()[room.id])
    return room.diverted_per_hour + fmean(counts) * 60 / (60 + outage.head_start_min)


def compare(planners, closure, at, conditions):
    (before, _, old_duties), (plan, problem, duties) = (planned(each, closure, at) for each in planners)
    was, now = before.forecast, plan.forecast
    old, new = (
        [
            replicate(problem, problem.outage, each, conditions, n).expected
            for n in range(conditions.replications)
        ]
        for each in (old_duties, duties)
    )
    old_cost, cost = (fmean(tally.cost for tally in runs) for runs in (old, new))
    row = {
        "Closure": closure,
        "Buses, without": before.buses,
        "with": plan.buses,
        "Delay forecast, without": f"{was.delay_min / was.riders:.1f}",
        "with ": f"{now.delay_min / now.riders:.1f}",
        "simulated": f"{fmean(tally.delay_min / tally.riders for tally in new):.1f}",
        "Forecast's error in cost": f"{now.expected_cost / cost - 1:+.1%}",
        "Simulated saving on the orders without": f"{1 - cost / old_cost:+.1%}",
    }
    for kind in ("regular_bus", "train"):
        routes = [route for route in now.other_ways if route.kind == kind]
        said = f"{len(routes)} ({sum(bool(route.full_at) for route in routes)})"
        for route in routes[:1]:
            simulated = placed_per_hour(problem, duties, conditions, route)
            said += (
                f": {route.riders_per_hour:,.0f} of {route.room_per_hour:,.0f}, simulated {simulated:,.0f}"
            )
        row[f"{kind} routes (full): the busiest"] = said
    return row, plan


def main(work_limit=300, replications=3):
    conditions, rows = Conditions(replications=replications, boarding_s=DOOR_S, first_bus=True), []
    for city, (at, closures) in CLOSURES.items():
        given = {"gtfs": SHARED / "data/cities" / city / "gtfs.zip", "fleet": {"buses": BUSES}}
        given["solver"] = {"work_limit": work_limit}
        planner = Planner.load(NetworkSettings(**given))
        roomy = NetworkSettings(**given, demand={"train_places": 1e6})
        without = replace(planner, settings=roomy, builder=SituationBuilder(planner.network, roomy))
        for closure in closures:
            row, plan = compare((without, planner), closure, datetime.fromisoformat(at), conditions)
            if not rows:
                print("|", " | ".join(row), "|\n|" + " --- |" * len(row))
            rows.append(plan.summary)
            print("|", " | ".join(map(str, row.values())), "|", flush=True)
    print("", *rows, sep="\n\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
