"""This module lists what a plan takes to be true of its buses, its riders and its search."""

from collections.abc import Iterator

from busbridge.dispatch.stage import Dispatched
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import CLASH
from busbridge.messages.words import counted, listed
from busbridge.planning.ordering.orders import IncidentOrders
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.solver.problem.outage import CALLS_BY_MIN, FEWEST_CALLS


def on_orders(dispatched: Dispatched, plan: Plan) -> Iterator[Assumption]:
    """What a dispatcher should know of the orders of any outage."""
    problem, outage = dispatched.record.problem, dispatched.record.problem.outage
    if dispatched.starved and not plan.provisional:
        outcome = "this is a plain all-stops shuttle" if dispatched.fell_back else "a better plan may exist"
        yield Assumption(topic="solver", text=f"The search had too little time, so {outcome}.")
    if plan.lines and outage.told_share < 1:
        text = f"{outage.told_share:.0%} of riders learn of the plan; the rest expect an all-stops shuttle."
        yield Assumption(topic="demand", text=text, estimate=True)
    calls = dispatched.record.scenarios[0].calls[: problem.calls_by_min].sum(axis=0)
    few = [problem.problem.stations[n] for n in problem.lines.needy if calls[n] < FEWEST_CALLS]
    if few and plan.lines and outage.last_min >= CALLS_BY_MIN:
        names = listed([stop.name or stop.id for stop in few])
        text = (
            f"Few buses or none call at {names}: under {counted(FEWEST_CALLS, 'call')} in {CALLS_BY_MIN} min."
        )
        yield Assumption(topic="fleet", text=text)


def on_clashes(incident: IncidentProblem) -> Iterator[Assumption]:
    """The dispatcher's choices that could not be kept."""
    return (Assumption(topic="closure", text=f"{CLASH} {text}") for text in incident.clashes)


def on_incident(snapshot: NetworkSnapshot, plan: Plan, orders: IncidentOrders) -> Iterator[Assumption]:
    """How long it will last, where its buses are, and what it leaves to other incidents."""
    incident, left = orders.incident, orders.incident.timeline.left
    yield Assumption(topic="closure", text=left.text, estimate=left.estimate)
    yield from _on_fleet(snapshot, plan, incident)
    yield from _on_positions(snapshot, incident.id, incident.road_factor)
    rooms = zip(incident.problem.rooms, orders.steady.problem.rooms, strict=True)
    if shared := sorted({all_.route or all_.route_id for all_, own in rooms if own.per_hour < all_.per_hour}):
        text = f"The spare room on {listed(shared, most=12)} is shared with another incident's riders."
        yield Assumption(topic="demand", text=text)


def _on_fleet(snapshot: NetworkSnapshot, plan: Plan, incident: IncidentProblem) -> Iterator[Assumption]:
    """What was taken to be true of the buses and their depots."""
    fleet, used = snapshot.settings.fleet, {order.bus_id for order in plan.assignments}
    yield from (Assumption(topic="fleet", text=note, estimate=True) for note in snapshot.available.notes)
    if not used:
        return
    if fleet.file is None and fleet.buses is None:
        yield Assumption(topic="fleet", text="No fleet was given, so its size is a guess.", estimate=True)
    buses = [bus for bus in snapshot.available.buses if bus.id in used]
    if unplaced := sum(bus.depot is None or bus.depot.place is None for bus in buses):
        text = f"No depot is known for {counted(unplaced, 'bus')}: taken as {fleet.approach_min:g} min away."
        yield Assumption(topic="fleet", text=text, estimate=True)
    capacity = sum(order.capacity for order in plan.assignments) / len(used)
    yield Assumption(topic="fleet", text=f"A bus holds {capacity:.0f} riders.")
    given = {bus.depot.turnout_min if bus.depot else None for bus in buses}
    if None in given:
        whose = "Unless the fleet file says otherwise, a" if len(given) > 1 else "A"
        text = f"{whose} bus can leave its depot {fleet.turnout_min:g} min after its order."
        guessed = "turnout_min" not in fleet.model_fields_set
        text += " Agencies report 15 min to an hour: give your own." * guessed
        yield Assumption(topic="fleet", text=text, estimate=guessed)
    end = incident.reported.end
    if end and (late := sum(order.departures[0].at >= end for order in plan.assignments)):
        text = f"{counted(late, 'bus')} would start after the announced end: check that it will last."
        yield Assumption(topic="fleet", text=text)


def _on_positions(snapshot: NetworkSnapshot, incident_id: str, factor: float) -> Iterator[Assumption]:
    """What was taken from the buses' positions, and what could not be."""
    observed = snapshot.observed
    if factor != 1:
        text = f"Drives are taken to last {factor:.0%} of the usual time, as the buses' positions have shown."
        yield Assumption(topic="roads", text=text)
    own = {name: duty for name, duty in snapshot.where.duties.items() if duty.incident_id == incident_id}
    absent = [name for name in own if name in observed.absent]
    if stood := [name for name in absent if name not in observed.on_routes]:
        yield Assumption(topic="fleet", text=f"Left out, as they never set out: {listed(stood, most=12)}.")
    if observed.on_routes:
        busy = listed(sorted(observed.on_routes), most=12)
        yield Assumption(topic="fleet", text=f"Left out, as they are reported on regular routes: {busy}.")
    out = [name for name, duty in own.items() if duty.has_left(snapshot.at) and name not in absent]
    if out and (observed.vehicles or incident_id in observed.road_factors):
        unseen = sum(name not in observed.on_road for name in out)
        text = f"Planned from their positions: {len(out) - unseen} of {counted(len(out), 'bus')} on the road."
        if unseen:
            text += " The rest have none that is fresh and credible, and are taken to follow their orders."
        yield Assumption(topic="fleet", text=text, estimate=bool(unseen))
