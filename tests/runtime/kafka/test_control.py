"""A dispatcher's choices through Kafka, on instances that do and do not own the network."""

import pytest

from tests.support.service import EAST, TOKEN, Process, until

pytestmark = pytest.mark.slow


def record_on(service, condition):
    return until(lambda: next(filter(condition, service.get("incidents")["incidents"]), None))


def test_choices_and_a_held_plan_pass_to_the_next_owner_and_any_board_previews(start, deployment):
    flags = deployment.flags | {"service.lifecycle.approval.from_buses": 2}
    first = start(flags | deployment.mortal_flags, kind=Process).wait_ready()
    deployment.announce(EAST)
    held = record_on(first, lambda record: record["held"] and not record["held"]["plan"]["provisional"])
    until(lambda: first.metric("plans_held") == 1 and "awaits approval" in first.faults())
    about = {"incident_id": held["incident_id"]}
    choices = {"max_lines": 1, "max_buses": 8, "required_lines": [list("BCDE")]}
    assert first.command(kind="steer", **choices, **about).status_code == 202
    bus_id = held["held"]["plan"]["assignments"][0]["bus_id"]
    assert first.command(kind="set_bus_service", bus_id=bus_id, in_service=False).status_code == 202
    until(lambda: first.metric("buses_out_of_service"))

    second = start(flags).wait_ready()
    action = {"kind": "steer", "max_buses": 5, **about}
    for service in (first, second):
        record_on(service, lambda record: record["choices"])
        path, bearer = (
            f"/api/v1/incidents/{held['incident_id']}/preview",
            {"Authorization": f"Bearer {TOKEN}"},
        )
        changed = service.http.post(path, json={"action": action}, headers=bearer).json()["changed"]
        assert (changed["buses"] <= 5, len(changed["lines"])) == (True, 1)

    first.stop()
    second.stop()
    third = start(flags).wait_ready()
    until(lambda: third.metric("plans_held") == 1 and not third.metric("incidents_waiting"))
    assert [choice["id"] for choice in record_on(third, bool)["choices"]] == [
        "max_lines",
        "max_buses",
        "require:B C D E",
    ]
    assert deployment.records("plans") == []
    assert third.command(kind="approve", **about).status_code == 202
    (plan,) = deployment.settled(east="BCDE")
    assert (len(plan.lines), plan.buses <= 8) == (1, True)
    assert bus_id not in {order.bus_id for each in deployment.plans() for order in each.assignments}
    until(lambda: third.metric("forecast_wait_seconds") == 60 * plan.forecast.mean_wait_min)


def test_a_plan_that_cannot_be_read_is_a_fault_until_it_is_replaced(start, deployment):
    service = start(deployment.flags).wait_ready()
    deployment.put(b'{"version": 2}', role="plans", key=b"default-1")
    (fault,) = until(lambda: service.get("status")["faults"])
    assert "plan of “default-1” cannot be read" in fault
    deployment.put(None, role="plans", key=b"default-1")
    until(lambda: not service.get("status")["faults"])
