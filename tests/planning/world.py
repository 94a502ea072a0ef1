"""An invented network of three lines: R and S cross at D, and T is far from both."""

from collections import Counter
from datetime import UTC, datetime

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.incident import Incident
from busbridge.messages.plan.revisions import next_revision
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import NetworkSettings
from tests.support.bus_town import bus_line
from tests.support.gtfs import Line, write_gtfs
from tests.support.search import WORK_LIMIT, solver

AT = datetime(2026, 3, 3, 8, tzinfo=UTC)
PLACES = (
    {name: (40.0, -3.0 + 0.03 * n) for n, name in enumerate("ABCDEFG")}
    | {name: (40.0 + 0.025 * n, -2.91) for name, n in zip("PQUV", (-2, -1, 1, 2), strict=True)}
    | {name: (40.2, -3.0 + 0.03 * n) for n, name in enumerate("WXYZ")}
)
TRIPS = {("A", "G"): 900, ("G", "A"): 700, ("C", "G"): 200, ("P", "V"): 600, ("V", "P"): 600, ("W", "Z"): 300}
BOTH_BUSY = {
    ("A", "G"): 700,
    ("G", "A"): 500,
    ("C", "G"): 200,
    ("P", "V"): 900,
    ("V", "P"): 900,
    ("Q", "U"): 300,
}
"""Closures on R and on S then compete for buses."""
ALL_STOPS = {"lines": {"kinds": []}}
"""Settings that leave the search no choice of lines."""


def bus_routes(folder, **borrowing):
    """The settings for borrowing from two bus routes, both near where R and S cross."""
    lines = [bus_line("10", 4), bus_line("20", 5)]
    places = {
        stop: (40.01 + 0.005 * n, -2.93 + 0.03 * row)
        for row, line in enumerate(lines)
        for n, stop in enumerate(line.stations)
    }
    gtfs = write_gtfs(folder / "buses", lines, places=places)
    return {"enabled": True, "gtfs": gtfs, "max_share": 0.3, "max_headway_min": 12} | borrowing


class World:
    """Plans as the service would, and checks after every message that no bus is in two plans."""

    def __init__(self, folder, fleet_rows=None, trips=TRIPS, work=WORK_LIMIT, period="hour", **sections):
        lines = [Line("R", "A B C D E F G"), Line("S", "P Q D U V"), Line("T", "W X Y Z")]
        rows = [f"{a},{b},{riders}" for (a, b), riders in trips.items()]
        (folder / "od.csv").write_text("\n".join(["origin,destination,trips", *rows]))
        if fleet_rows:
            (folder / "fleet.csv").write_text(fleet_rows)
            sections["fleet"] = {"file": folder / "fleet.csv", **sections.get("fleet", {})}
        self.planner = Planner.load(
            NetworkSettings(
                gtfs=write_gtfs(folder / "gtfs", lines, places=PLACES),
                demand={"file": folder / "od.csv", "period": period, "no_show_share": 0},
                roads={"weekday_traffic": [1.4] * 24},
                solver=solver(work),
                **sections,
            )
        )
        self.plans = {}

    def incident(self, route, first, last, **more):
        closure = closure_between(self.planner.network, route, first, last)
        return Incident(id=route, alert_ids=(route,), closures=(closure,), **more)

    def plan(self, *incidents, at=AT, settled="", buses=None, provisional=False, **more):
        self.plans = {i.id: self.plans[i.id] for i in incidents if i.id in self.plans}
        request = PlanRequest(incidents, at, dict(self.plans), frozenset(settled), buses, **more)
        done = self.planner.plan(request, on_provisional=self.publish if provisional else None)
        self.publish(done)
        return done

    def alone(self, incident, **more):
        """With no regard to what is published."""
        return self.planner.plan(PlanRequest([incident], AT, **more)).plans[0]

    def publish(self, done):
        for plan in done.plans:
            self.plans[plan.incident_id] = next_revision(self.plans.get(plan.incident_id), plan)
            orders = Counter(order.bus_id for each in self.plans.values() for order in each.assignments)
            assert set(orders.values()) <= {1}
            assert len(plan.assignments) == plan.buses == sum(line.buses for line in plan.lines)

    def posts(self, key):
        return {order.bus_id: order.line_id for order in self.plans[key].assignments}
