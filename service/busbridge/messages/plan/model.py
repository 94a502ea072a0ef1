"""This module defines the plan: the one format that the topic, the store, the board and `--json` share."""

from datetime import datetime, timedelta, tzinfo
from typing import Any, Literal

from pydantic import AwareDatetime, Field

from busbridge.alerts.closures.model import Closure
from busbridge.messages.advice.model import StationAdvice
from busbridge.messages.clock import zone_named
from busbridge.messages.part import MessagePart
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.streets import EmptyDrive, PlanKerb, PlanLeg
from busbridge.messages.steering import Steering

Direction = Literal["outbound", "inbound"]


class PlanLine(MessagePart):
    """This is a replacement bus line. It runs over its stops and back."""

    id: str
    code: str = ""
    """A letter to say on the radio. A line keeps it over revisions, and no other active plan has it."""
    name: str
    stops: tuple[str, ...]
    stop_names: tuple[str, ...]
    standard: bool
    """An all-stops line."""
    packets: int
    buses: int
    runs: int
    """Round trips in the horizon, in steady service."""
    headway_min: float
    """With all its buses at work. In a plan with orders it is what they keep, in the busier direction."""
    cycle_min: float
    outbound_min: tuple[float, ...]
    """Minutes from leaving the first stop to leaving each stop; at the last, to arriving."""
    inbound_min: tuple[float, ...]
    """The same for the way back, from the last stop."""
    riders: float
    """Boardings in the horizon."""
    peak_load: float
    """The share of places taken on the fullest stretch."""
    full_service_at: AwareDatetime | None = None
    """When the line's last bus has joined it."""
    backlog: float = 0
    """Riders who build up at its stops until then."""
    outbound_kerbs: tuple[PlanKerb | None, ...] = ()
    """For each stop, or null; at the last, where riders are set down. Empty if no kerb is known."""
    inbound_kerbs: tuple[PlanKerb | None, ...] = ()
    """The same for the way back, from the last stop."""
    legs: tuple[PlanLeg, ...] = ()
    """One for each hop, out and then back. Empty without a street map or an agreed shape."""

    @property
    def without_streets(self) -> "PlanLine":
        """For what is stored once for each bus, since the legs are most of a line's size."""
        return self.replace(legs=(), outbound_kerbs=(), inbound_kerbs=())

    def kerb_at(self, station_id: str, direction: Direction) -> PlanKerb | None:
        kerbs = self.outbound_kerbs if direction == "outbound" else self.inbound_kerbs
        return next((kerb for kerb in kerbs if kerb and kerb.station_id == station_id), None)

    def legs_of(self, direction: Direction) -> tuple[PlanLeg, ...]:
        hops = len(self.stops) - 1
        return self.legs[:hops] if direction == "outbound" else self.legs[hops:]


class PlanStation(MessagePart):
    """This is a station, with its calls, waits and crowd in steady service."""

    id: str
    name: str
    lat: float | None = None
    lon: float | None = None
    stop_id: str | None = None
    """One of its platforms in the timetable, for a trip that has no kerb to call at."""
    calls: int
    """Bus calls in the horizon."""
    call_limit: int
    """The most calls that the kerb can take from this plan."""
    calls_taken: int = 0
    """Calls left to other incidents at the same kerb."""
    berth_load: float
    bus_delay_min: float
    """Mean queueing for a berth."""
    boardings: float
    wait_min: float
    """Mean wait of a rider who boards here."""
    crowd: float
    """Mean number of riders waiting."""
    crowd_limit: float
    """The most that the mean may be: a third of the station's room, which leaves space for peaks."""
    left_over: float
    """Riders who give up here."""


class PlanRiders(MessagePart):
    """These are the riders in the horizon, each counted once, by how they travel."""

    total: float = 0
    carried: float = 0
    by_rail: float = 0
    on_foot: float = 0
    left_over: float = 0


class PlanCost(MessagePart):
    """This is the cost of steady service over the horizon, and its parts."""

    total: float = 0
    packets: float = 0
    runs: float = 0
    moves: float = 0
    riding: float = 0
    waiting: float = 0
    walking: float = 0
    rail: float = 0
    giving_up: float = 0


class Baseline(MessagePart):
    """This is the best all-stops shuttle for the same fleet."""

    cost: PlanCost
    buses: int
    left_over: float
    runs: dict[str, int]
    """By line id."""
    gain: float
    """The share of the shuttle's cost that the plan saves."""


class Limit(MessagePart):
    """This is a limit that keeps the plan from being better."""

    kind: Literal["fleet", "frequency", "kerb", "capacity", "crowd"]
    at: str | None = None
    """The id of the line or station."""
    text: str


class SolveReport(MessagePart):
    """This says how the solve ended, and how near to the best its lines are proven to be."""

    status: Literal["optimal", "feasible", "cancelled", "not_needed"]
    """`optimal`: the lines are proven the cheapest in steady service, to 0.01%. Orders are never proven."""
    seconds: float
    lower_bound: float | None = None
    gap: float | None = None
    """`(cost - lower_bound) / cost`."""
    variables: int = 0
    constraints: int = 0


class Departure(MessagePart):
    """A departure is the start of a one-way trip."""

    at: AwareDatetime
    stop: str
    direction: Direction
    """Outbound follows the line's `stops`."""


def calls_of(line: PlanLine, departure: Departure) -> list[tuple[str, datetime]]:
    """Each stop of the trip, with the time of leaving it; at the last, of arriving."""
    outbound = departure.direction == "outbound"
    stops, offsets_min = (line.stops, line.outbound_min) if outbound else (line.stops[::-1], line.inbound_min)
    first = stops.index(departure.stop)
    return [
        (stop, departure.at + timedelta(minutes=offset_min - offsets_min[first]))
        for stop, offset_min in zip(stops[first:], offsets_min[first:], strict=True)
    ]


class Repeats(MessagePart):
    """This says where a bus's trips begin, after its first. Null: it runs that way empty."""

    outbound_from: str | None
    inbound_from: str | None
    then_home: bool = False
    """Its last departure is its last trip. Otherwise it keeps going while the closure lasts."""


class Assignment(MessagePart):
    """An assignment is one bus's order. Places and times are null for a problem file with no outage."""

    bus_id: str
    line_id: str
    packet: int
    """Buses of one line with the same number travel together."""
    capacity: float
    depot: str | None = None
    first_stop: str
    first_stop_name: str
    direction: Direction
    towards: str
    """The name of the stop that its first trip ends at."""
    continues: bool = False
    """It is already working this line, and `first_stop` is where its next trip starts."""
    call_at: AwareDatetime | None = None
    """When to pass the order on, unless trains are back by then. Null: it is at work already."""
    leave_at: AwareDatetime | None = None
    leave_from: str | None = None
    """The station at which it leaves its former line. Null: it comes from its depot."""
    arrive_at: AwareDatetime | None = None
    """At its first stop."""
    departures: tuple[Departure, ...] = ()
    """A trip runs from its stop to the end of the line. Between trips the bus may run empty."""
    repeats: Repeats | None = None
    pattern: str = ""
    """Its trips in words."""
    unchanged: bool = False
    """The revision before gave it the same work."""
    instruction: int | None = None
    """The number of the instruction that gives this order. Null: its driver has the order already."""


class MoreBuses(MessagePart):
    """This says what a larger fleet would buy."""

    buses: int
    cost_saved: float
    more_riders_carried: float
    """How many fewer would give up. It can be negative, as more buses draw more riders to queue."""
    text: str


def _said_to_need_a_person(fields: dict[str, Any]) -> bool:
    """For a plan that was stored without `left_to_a_person`. Those releases said it in these words."""
    return "a person must decide" in (fields.get("no_bus_reason") or "")


class Plan(MessagePart):
    """A plan says which buses go where for one incident or problem file, and what that will bring."""

    version: Literal[1] = 1
    network_id: str | None = None
    incident_id: str | None = None
    revision: int = 1
    status: Literal["active", "ended"] = "active"
    provisional: bool = False
    """A better plan may follow within the solver's budget."""
    alert_ids: tuple[str, ...] = ()
    title: str
    """The closure in words."""
    summary: str
    """What to send, and who is left, in a sentence or two."""
    headline: str = ""
    """The agency's own words."""
    closures: tuple[Closure, ...] = ()
    """As understood: widened to where trains can turn."""
    no_bus_reason: str | None = None
    """Set when the plan sends no buses."""
    left_to_a_person: bool = Field(default_factory=_said_to_need_a_person)
    """It has no buses because none could be planned, and not because none are needed."""
    agency_name: str = ""
    agency_url: str = ""
    timezone: str | None = None
    """The network's. Times in the plan are in UTC."""
    made_at: AwareDatetime | None = None
    closed_from: AwareDatetime | None = None
    closed_until: AwareDatetime | None = None
    starts_at: AwareDatetime | None = None
    """The start of the horizon."""
    horizon_min: float = 0
    replan_at: AwareDatetime | None = None
    """When the plan runs out and is to be made again, if the closure lasts."""
    forecast: Forecast | None = None
    """What the orders will bring. `lines`, `stations`, `riders` and `cost` are for steady full service."""
    steering: Steering = Steering()
    """The dispatcher's choices that it obeys."""
    buses: int = 0
    buses_available: int = 0
    """Those this incident could have had."""
    packet_size: int = 1
    road_factor: float = 1
    """Drive times over those that the road times give, as learned from the buses' positions."""
    lines: tuple[PlanLine, ...] = ()
    empty_drives: tuple[EmptyDrive, ...] = ()
    """From depots and between trips, where a street map has a way."""
    main_streets: tuple[str, ...] = ()
    """Around the lines, to draw them on: encoded polylines of five digits, © OpenStreetMap contributors."""
    control_room_phone: str = ""
    stations: tuple[PlanStation, ...] = ()
    riders: PlanRiders = PlanRiders()
    advice: tuple[StationAdvice, ...] = ()
    """What to tell riders, at each station of the closure and each other that the buses load at."""
    instructions: tuple[Instruction, ...] = ()
    """All that is to be said to put this revision into effect, in order."""
    assignments: tuple[Assignment, ...] = ()
    loans: tuple[Loan, ...] = ()
    """The buses that come from regular routes, and those that are on their way back."""
    cost: PlanCost = PlanCost()
    all_stops: Baseline | None = None
    binding: tuple[Limit, ...] = ()
    more_buses: MoreBuses | None = None
    solve: SolveReport
    assumptions: tuple[Assumption, ...] = ()
    changes: tuple[str, ...] = ()
    """What differs from the revision before."""
    route_changes: tuple[tuple[str, str], ...] = ()
    """The code of each line that takes other streets or kerbs than before, and what to tell its drivers."""

    @property
    def zone(self) -> tzinfo:
        """The time zone in which its times are shown."""
        return zone_named(self.timezone)

    @property
    def borrowed(self) -> frozenset[str]:
        """The ids of the buses with orders that are not the fleet's."""
        return frozenset(loan.bus_id for loan in self.loans if not loan.returning)

    @property
    def fleet_buses(self) -> int:
        return self.buses - len(self.borrowed)

    @property
    def lines_to_come(self) -> bool:
        """It has no buses so far, but the final plan may."""
        return self.provisional and not self.lines and self.steering.max_buses != 0

    @property
    def short_of_buses(self) -> bool:
        return any(limit.kind == "fleet" for limit in self.binding)
