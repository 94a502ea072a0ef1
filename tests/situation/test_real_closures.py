"""Real networks and real demand, planned end to end."""

from datetime import datetime

import openpyxl
import pytest

from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import NetworkSettings
from tests.support.outages import labelled_outages
from tests.support.shared import shared
from tests.support.situations import builder, closure, incident, said

pytestmark = pytest.mark.slow

WEST_BAY = {"EM", "MT", "PL", "CC", 16, 24, "GP", "BP", "DC", "CM", "SS", "SB", "SO", "MB"}
WEDNESDAY_AT_8 = datetime.fromisoformat("2018-06-13T08:00-07:00")
TRANSBAY = incident(closure("WOAK EMBR", route=""))
ATOCHA, RECOLETOS, NUEVOS_MINISTERIOS, CHAMARTIN = "18000", "18001", "18002", "17000"


def planner(gtfs, work_limit=200, **settings):
    solver = {"work_limit": work_limit}
    return Planner.load(NetworkSettings(gtfs=shared(f"data/{gtfs}"), solver=solver, **settings))


def plan_for(planner, incident, at, buses):
    outcome = planner.plan(PlanRequest([incident], at, buses=buses))
    assert not outcome.failures
    (plan,) = outcome.plans
    return plan


@pytest.fixture(scope="module")
def bart():
    demand = {
        "file": shared("data/bart/Ridership_201806.xlsx"),
        "codes": shared("data/bart/station-names.csv"),
    }
    return planner("bart/gtfs_2018.zip", demand=demand)


def daily_trips_under_the_bay(sheet):
    """Eastbound and westbound, straight from the workbook, whose rows are exits."""
    book = openpyxl.load_workbook(shared("data/bart/Ridership_201806.xlsx"), data_only=True)
    _, entries, *rows = book[sheet].iter_rows(values_only=True)
    cells = [
        (entry in WEST_BAY, row[0] in WEST_BAY, trips or 0)
        for row in rows
        for entry, trips in zip(entries, row, strict=True)
        if entry not in (None, "Exits") and row[0] not in (None, "Entries")
    ]
    return [sum(trips for *sides, trips in cells if sides == way) for way in ([True, False], [False, True])]


def test_transbay_displaced_trips_agree_with_the_workbook_and_head_for_san_francisco(bart):
    profile = bart.settings.demand.weekday_profile
    situation = bart.builder.build(TRANSBAY, WEDNESDAY_AT_8)
    expected = sum(daily_trips_under_the_bay("Avg Weekday OD")) * profile[8] / sum(profile)
    assert situation.displaced == pytest.approx(expected, rel=0.001)
    assert situation.problem.demand["WOAK"]["EMBR"] > 2 * situation.problem.demand["EMBR"]["WOAK"]


def test_the_workbook_is_read_the_right_way_round_and_from_the_days_own_sheet(bart):
    profile = bart.settings.demand.weekend_profile
    demand = bart.builder.build(TRANSBAY, WEDNESDAY_AT_8.replace(day=16, hour=12)).problem.demand
    expected = [
        0.9 * trips * profile[12] / sum(profile) for trips in daily_trips_under_the_bay("Avg Saturday OD")
    ]
    assert [demand["EMBR"]["WOAK"], demand["WOAK"]["EMBR"]] == pytest.approx(expected, rel=0.001)


def test_a_hundred_buses_cannot_replace_the_transbay_tube_and_the_plan_says_so(bart):
    plan = plan_for(bart, TRANSBAY, WEDNESDAY_AT_8, buses=100)
    assert plan.buses >= 95
    assert plan.riders.left_over > 0.25 * plan.riders.total
    assert f"{plan.forecast.riders_leaving:,.0f} get no bus in time" in plan.summary
    assert max(plan.stations, key=lambda station: station.left_over).id == "WOAK"
    assert "Milpitas" in said(plan)
    assert "Milpitas" in bart.warnings[0]


def test_barts_hourly_format_needs_no_settings():
    network = load_network(shared("data/bart/gtfs_2018.zip"))
    situations = builder(network, demand={"file": shared("data/bart/date-hour-soo-dest-2018-sample.csv")})
    assert "date, hour, origin, destination, trips" in " ".join(situations.warnings)
    assert situations.build(TRANSBAY, WEDNESDAY_AT_8).displaced > 0


def test_through_riders_stay_on_rail_while_the_sol_tunnel_runs():
    madrid, at = planner("renfe/gtfs_madrid.zip"), datetime.fromisoformat("2026-03-31T08:00+02:00")
    routes = sorted({p.route_id for p in madrid.network.patterns if RECOLETOS in p.stations})
    tunnel = incident(closure(f"{ATOCHA} {RECOLETOS} {NUEVOS_MINISTERIOS} {CHAMARTIN}", " ".join(routes)))
    demand = madrid.builder.build(tunnel, at).problem.demand
    through = sum(n for a, row in demand.items() for b, n in row.items() if RECOLETOS not in (a, b))
    plan = plan_for(madrid, tunnel, at, buses=50)
    assert through > plan.riders.total / 2
    assert plan.riders.by_rail > 0.9 * through
    assert 0 < plan.buses < 25
    assert all(RECOLETOS in line.stops for line in plan.lines)


def test_no_bus_pays_where_other_trains_serve_every_station():
    new_york, at = planner("mta/gtfs.zip"), datetime.fromisoformat("2025-03-20T12:00-04:00")
    plan = plan_for(new_york, incident(closure("D35 D39 D40", route="B")), at, buses=50)
    assert plan.buses == 0
    assert plan.riders.by_rail > 0.9 * plan.riders.total > 0
    assert "trains" in plan.no_bus_reason


@pytest.mark.parametrize("agency", ["bart", "mbta", "mta", "renfe"])
def test_every_labelled_outage_gives_a_valid_plan_or_a_reason(agency):
    network = planner(f"{agency}/gtfs.zip", work_limit=1)
    outages = labelled_outages(shared(f"data/{agency}"))
    assert outages
    for outage, at in outages:
        plan = plan_for(network, outage, at, buses=60)
        riders = plan.riders
        assert bool(plan.buses) != bool(plan.no_bus_reason), outage
        assert len({order.bus_id for order in plan.assignments}) == plan.buses <= 60
        assert all(line.packets * plan.horizon_min >= line.cycle_min * line.runs - 1 for line in plan.lines)
        assert all(station.calls <= station.call_limit for station in plan.stations)
        assert riders.carried + riders.by_rail + riders.on_foot + riders.left_over == pytest.approx(
            riders.total, abs=1
        )
