"""This module arranges one plan as the page shows it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import groupby

from busbridge.board.card.chart import Chart, chart_of, spark_of
from busbridge.board.card.work import Work, work_of
from busbridge.board.map.drawing import Drawing, route_colour
from busbridge.dispatch.account.revising import account_of
from busbridge.exports.colours import line_colours
from busbridge.exports.trips import PlannedDuty, duties_of
from busbridge.messages.choices import steering_of
from busbridge.messages.plan.forecast import StationForecast
from busbridge.messages.plan.model import Plan, PlanLine, PlanStation
from busbridge.messages.record import Record
from busbridge.messages.steering import CLASH
from busbridge.railway.network.model import Network

_REPLAN_GRACE = timedelta(minutes=2)
FRESH = timedelta(minutes=5)
"""How long a change stands out."""
_INPUT_NAMES = {"closure": "the closure's extent", "roads": "road times", "kerbs": "kerb sizes"}


@dataclass(frozen=True)
class DepotOrders:
    """These are the orders of one depot's buses."""

    name: str | None
    duties: Sequence[PlannedDuty]
    lines: Sequence[tuple[PlanLine, int]]
    """Each with the number of buses that the depot sends to it."""


@dataclass(frozen=True)
class IncidentCard:
    """A card is all that the page shows of one incident."""

    plan: Plan
    record: Record | None
    """None until the state has been read, and for a plan from a release that kept no records."""
    held: bool
    """The plan is a proposal, and nothing has been published."""
    work: Work
    chart: Chart | None
    bus_hours: float
    zone: tzinfo
    upcoming: bool
    overdue: bool
    """The plan has run out and no revision has come."""
    fresh: bool
    route_colours: Sequence[str]
    colours: Mapping[str, str]
    depots: Sequence[DepotOrders]
    stations: Sequence[PlanStation]
    spans: Mapping[str, range]
    """By line id, the places in `stations` from its first stop to its last."""
    drawing: Drawing | None

    @property
    def lines(self) -> list[PlanLine]:
        return sorted(self.plan.lines, key=lambda line: (len(line.code), line.code))

    @property
    def estimates(self) -> list[str]:
        topics = dict.fromkeys(each.topic for each in self.plan.assumptions if each.estimate)
        return [_INPUT_NAMES.get(topic, topic) for topic in topics]

    @property
    def replanning(self) -> bool:
        """Whether the plan on show was made before the choices in force."""
        choices, plan = self.record.choices if self.record else (), self.plan
        newer = any(choice.at > (plan.made_at or choice.at) for choice in choices)
        return newer and plan.steering != steering_of(choices)

    @property
    def proposal_outdated(self) -> bool:
        """Whether the plan that is held was made before the orders or the choices now in force."""
        held = self.record.held if self.record else None
        return bool(
            self.record and held and (held.outdated or held.plan.steering != steering_of(self.record.choices))
        )

    @property
    def clashes(self) -> list[str]:
        return [each.text for each in self.plan.assumptions if each.text.startswith(CLASH)]

    @property
    def trains_may_be_back(self) -> bool:
        """Before the last buses are called."""
        waves = self.plan.forecast.waves if self.plan.forecast else ()
        return not self.upcoming and not (waves and all(wave.chance_needed > 0.995 for wave in waves))

    @property
    def back_at(self) -> datetime | None:
        forecast = self.plan.forecast
        if forecast is None or forecast.outlook is None:
            return None
        return forecast.starts_at + timedelta(minutes=forecast.outlook.median_min)

    @property
    def sparks(self) -> list[tuple[StationForecast, str]]:
        """In the order of `stations`, without those where nobody waits."""
        places = {station.id: place for place, station in enumerate(self.stations)}
        stations = self.plan.forecast.stations if self.plan.forecast else ()
        used = (station for station in stations if station.peak_crowd >= 0.5 or station.first_bus_at)
        return [(each, spark_of(each)) for each in sorted(used, key=lambda s: places.get(s.id, len(places)))]

    @staticmethod
    def name_in_two(line: PlanLine) -> tuple[str, str]:
        """Its name up to where it tells of the stops between the ends, and the rest, for smaller type."""
        title, *stops = re.split(r" (?=via )|, (?=all stops )", line.name, maxsplit=1)
        return title, "".join(stops)

    def lines_calling(self, station: PlanStation) -> list[PlanLine]:
        return [line for line in self.lines if station.id in line.stops]


def card_of(
    plan: Plan, record: Record | None, network: Network | None, drawing: Drawing | None, now: datetime
) -> IncidentCard:
    stations, duties = _stations(plan), duties_of(plan)
    held = record is not None and record.held is not None and record.held.plan is plan
    # The plan can be read before the state that goes with it.
    known = record.instructions if record else ()
    instructions = known or account_of([plan], now).instructions(str(plan.incident_id))
    route_ids = [route_id for closure in plan.closures for route_id in closure.route_ids]
    return IncidentCard(
        plan=plan,
        record=record,
        held=held,
        work=work_of(instructions, duties, now),
        chart=chart_of(plan.forecast, now, plan.zone) if plan.forecast else None,
        bus_hours=record.counted_to(None if held else plan, now).bus_hours if record else 0,
        zone=plan.zone,
        upcoming=plan.closed_from is not None and plan.closed_from > now,
        overdue=plan.replan_at is not None and now > plan.replan_at + _REPLAN_GRACE,
        fresh=plan.made_at is not None and now < plan.made_at + FRESH,
        route_colours=list(dict.fromkeys(route_colour(network, r) for r in route_ids)) if network else [],
        colours=line_colours(plan),
        depots=[_depot(name, list(own)) for name, own in groupby(duties, lambda d: d.order.depot)],
        stations=stations,
        spans={line.id: _span(line, stations) for line in plan.lines},
        drawing=drawing,
    )


def _depot(name: str | None, duties: Sequence[PlannedDuty]) -> DepotOrders:
    lines = sorted(Counter(duty.line for duty in duties).items(), key=lambda item: item[0].code)
    return DepotOrders(name, duties, lines)


def _stations(plan: Plan) -> list[PlanStation]:
    """In line order, with a stop off the railway next to the station that its line comes from."""
    order = list(dict.fromkeys(station for closure in plan.closures for station in closure.stations))
    for line in plan.lines:
        for place, stop in enumerate(line.stops):
            if stop not in order:
                by_nearness = sorted(line.stops, key=lambda other: abs(line.stops.index(other) - place))
                beside = next((order.index(other) for other in by_nearness if other in order), len(order))
                order.insert(beside + 1 if beside else 0, stop)
    by_id = {station.id: station for station in plan.stations}
    stations = [by_id[station] for station in order if station in by_id]
    if stations and _reads_backwards(stations[0], stations[-1]):
        stations.reverse()
    return stations + [s for s in plan.stations if s.id not in order and s.left_over >= 0.5]


def _reads_backwards(first: PlanStation, last: PlanStation) -> bool:
    """The table should run as the map reads: from top to bottom, or from left to right."""
    north, east = (last.lat or 0) - (first.lat or 0), (last.lon or 0) - (first.lon or 0)
    return north > 0 if 3 * abs(north) > abs(east) else east < 0


def _span(line: PlanLine, stations: Sequence[PlanStation]) -> range:
    places = [place for place, station in enumerate(stations) if station.id in line.stops]
    return range(places[0], places[-1] + 1) if places else range(0)
