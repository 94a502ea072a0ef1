from collections import Counter

import pytest

from tests.support.command import run_json_here
from tests.support.shared import shared

pytestmark = pytest.mark.slow

NOON = "2024-06-22T12:00:00-04:00"


def test_oak_grove_to_north_station():
    files = ["--gtfs", shared("data/mbta/gtfs.zip"), "--alerts", shared("data/mbta/alerts_2024-06-17.pb")]
    plans = run_json_here(
        "plan", *files, "--profile", "mbta", "--at", NOON, "--buses", 80, "--work-limit", 300
    )["plans"]
    (plan,) = [plan for plan in plans if "575427" in plan["alert_ids"]]
    (closure,) = plan["closures"]
    assert {closure["stations"][0], closure["stations"][-1]} == {"place-ogmnl", "place-north"}
    assert {"place-ogmnl", "place-mlmnl", "place-north"} <= {
        s for line in plan["lines"] for s in line["stops"]
    }
    assert 10 <= len(plan["assignments"]) <= 80
    assert plan["riders"]["left_over"] < 0.05 * plan["riders"]["total"]
    assert plan["forecast"]["expected_cost"] <= plan["forecast"]["all_stops"]["expected_cost"]
    assert any(note["topic"] == "demand" and note["estimate"] for note in plan["assumptions"])


def test_orange_and_red_share_fifty_buses_from_the_garages():
    files = ["--gtfs", shared("data/mbta/gtfs.zip"), "--fleet", shared("data/mbta/garages.csv")]
    closures = ["--close", "Orange:Oak Grove:North Station", "--close", "Red:JFK/UMass:Braintree"]
    plans = run_json_here(
        "plan", *files, *closures, "--at", "2025-01-14T08:00", "--buses", 50, "--work-limit", 600
    )
    orders = {plan["closures"][0]["route_ids"][0]: plan["assignments"] for plan in plans["plans"]}
    buses = [order["bus_id"] for each in orders.values() for order in each]
    assert len(set(buses)) == len(buses)
    assert 48 <= len(buses) <= 50
    depots = {route: Counter(order["depot"] for order in each) for route, each in orders.items()}
    assert min(len(each) for each in orders.values()) >= 10
    assert depots["Red"]["Quincy"] > 0 == depots["Orange"]["Quincy"]
    assert depots["Orange"]["Fellsway"] > 0 == depots["Red"]["Fellsway"]
