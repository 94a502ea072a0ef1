"""What must hold at every point of a sequence of published plans."""


def check_plan_log(log):
    """`log` is (incident id, plan or None for a tombstone), in order."""
    revisions, buses = {}, {}
    for incident_id, plan in log:
        if plan is None:
            assert not buses.get(incident_id), f"{incident_id} was tombstoned while it held buses"
            continue
        assert plan.incident_id == incident_id
        assert plan.revision > revisions.get(incident_id, 0), f"{incident_id} went back to {plan.revision}"
        revisions[incident_id] = plan.revision
        buses[incident_id] = [order.bus_id for order in plan.assignments]
        at_work = [bus for held in buses.values() for bus in held]
        assert len(at_work) == len(set(at_work)), f"a bus is in two plans at {incident_id} {plan.revision}"
