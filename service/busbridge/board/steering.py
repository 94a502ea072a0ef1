"""This module works out what a dispatcher can choose from, and what a choice would do."""

from datetime import timedelta

from busbridge.board.source import BoardSource
from busbridge.messages.commands import Previewed, SetBusService, Steer
from busbridge.messages.part import MessagePart
from busbridge.messages.plan.model import Plan
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.record import Record
from busbridge.messages.steering import MOST_REQUIRED
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Network
from busbridge.situation.buses.naming import station_names

SAME_MOMENT = timedelta(minutes=1)
"""The forecast of an older plan covers minutes that have passed, and would flatter any change."""
NEARBY_KM = 3


class Named(MessagePart):
    """This is a line, station or bus that a dispatcher can pick."""

    id: str
    name: str


class AgreedLine(MessagePart):
    """This is a bus line that the agency has agreed beforehand, and that a dispatcher can require."""

    name: str
    stops: tuple[str, ...]


class Options(MessagePart):
    """These are the lines, stations and buses that a dispatcher's choices can name."""

    lines: list[Named]
    stations: list[Named]
    """The plan's, those of the closure first."""
    nearby: list[Named]
    """Others at which a required line might call."""
    agreed: list[AgreedLine]
    buses: list[Named]
    """Those in service, the incident's own first."""
    buses_for_later: int


class Outcome(MessagePart):
    """An outcome is a plan in a few figures. Those of the forecast are null for a plan that has none."""

    buses: int
    lines: list[str]
    mean_wait_min: float | None = None
    peak_crowd: float | None = None
    peak_crowd_at: str | None = None
    """The station's name."""
    riders_leaving: float | None = None
    delay_min: float | None = None
    overflowing: list[str] = []
    """The names of stations."""


class Comparison(MessagePart):
    """A comparison sets the plan that a change would bring beside the plan as it is."""

    present: Outcome | None
    """Without the change, over the same time. Null while the incident has no plan."""
    changed: Outcome
    orders_changed: int
    """Buses of the published plan that would get another order, or be stood down."""
    instructions: int = 0
    """The calls that it would take to put the change into effect."""
    previewed: Previewed | None = None
    """Give this with the command, and the plan will run the lines of `changed`."""


def options_for(source: BoardSource, record: Record, network: Network) -> Options:
    view, now = source.view(), source.now()
    plan = record.held.plan if record.held else view.active_plan(record.incident_id)
    lines, orders = (plan.lines, plan.assignments) if plan else ((), ())
    closed = [station for closure in plan.closures for station in closure.stations] if plan else []
    names = station_names(tuple(network.stations), network)
    own_ids = dict.fromkeys([*closed, *(each.id for each in (plan.stations if plan else ()))])
    own = [Named(id=each, name=names[each]) for each in own_ids if each in names]
    places = {each.id: network.stations[each.id] for each in own}
    near = (
        Named(id=station.id, name=names[station.id])
        for station in network.stations.values()
        if station.id not in places and any(distance_km(station, at) <= NEARBY_KM for at in places.values())
    )
    codes = {line.id: line.code for line in lines}
    buses = {order.bus_id: f"{order.bus_id} (line {codes[order.line_id]})" for order in orders}
    buses |= {bus_id: bus_id for bus_id in source.fleet(record.network_id) if bus_id not in buses}
    out = view.out_of_service(record.network_id)
    return Options(
        lines=[Named(id=line.id, name=f"{line.code}: {line.name}") for line in lines],
        stations=own,
        nearby=sorted(near, key=lambda each: each.name),
        agreed=[
            AgreedLine(name=name, stops=stops)
            for name, stops in source.agreed_lines(record.network_id).items()
            if places.keys() & set(stops)
        ],
        buses=[Named(id=bus_id, name=name) for bus_id, name in buses.items() if bus_id not in out],
        buses_for_later=sum(task.kind == "call" and task.due_at > now for task in record.tasks),
    )


def comparison(source: BoardSource, record: Record, action: Steer | SetBusService) -> Comparison:
    incident_id = record.incident_id
    published = source.view().active_plan(incident_id)
    present = record.held.plan if record.held else published
    changed = source.preview(record.network_id, incident_id, action)
    if present and present.forecast and source.now() - present.forecast.starts_at > SAME_MOMENT:
        present = source.preview(record.network_id, incident_id, Steer(incident_id=incident_id))
    kept = {order.bus_id for order in next_revision(published, changed).assignments if order.unchanged}
    return Comparison(
        present=_outcome(present) if present else None,
        changed=_outcome(changed),
        orders_changed=sum(order.bus_id not in kept for order in published.assignments) if published else 0,
        instructions=len(changed.instructions),
        previewed=previewed_in(changed),
    )


def previewed_in(plan: Plan) -> Previewed | None:
    lines = tuple(line.stops for line in plan.lines)
    return Previewed(incident_id=str(plan.incident_id), lines=lines) if len(lines) <= MOST_REQUIRED else None


def _outcome(plan: Plan) -> Outcome:
    lines = [f"{line.buses} × {line.name}" for line in sorted(plan.lines, key=lambda line: line.code)]
    if (forecast := plan.forecast) is None:
        return Outcome(buses=plan.buses, lines=lines)
    fullest = max(forecast.stations, key=lambda station: station.peak_crowd, default=None)
    names = {station.id: station.name for station in forecast.stations}
    return Outcome(
        buses=plan.buses,
        lines=lines,
        mean_wait_min=forecast.mean_wait_min,
        peak_crowd=fullest.peak_crowd if fullest else None,
        peak_crowd_at=fullest.name if fullest else None,
        riders_leaving=forecast.riders_leaving,
        delay_min=forecast.delay_min,
        overflowing=[names.get(each.station_id, each.station_id) for each in forecast.warnings],
    )
