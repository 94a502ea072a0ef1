"""This module builds the situation of an incident, from all the other parts of its package."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.spells import begins
from busbridge.alerts.closures.words import describe
from busbridge.messages.plan.loans import RouteTrip
from busbridge.messages.steering import ClosedStreet
from busbridge.railway.network.geometry import Place
from busbridge.railway.network.hours import Hour, hours_between
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.railway.network.sharing import SharedTrack
from busbridge.settings.root import NetworkSettings
from busbridge.situation import assumptions
from busbridge.situation.buses.bridge import choose_bridge
from busbridge.situation.demand.load import load_demand
from busbridge.situation.duration.estimate import Durations
from busbridge.situation.model import Situation
from busbridge.situation.problem import with_problem
from busbridge.situation.rail.closing import as_run
from busbridge.situation.rail.quiet import NOTHING_TO_PLAN_FROM, first_train, why_untimetabled, would_run
from busbridge.situation.rail.still_running import StillRunning
from busbridge.situation.riders.impact import ImpactFinder
from busbridge.situation.rules import Rules
from busbridge.situation.streets.finder import ItineraryFinder
from busbridge.situation.ways.regular import Boardings, RegularWays


class SituationBuilder:
    """The builder makes one network's situations. It reads its files once, and serves any thread."""

    def __init__(self, network: Network, settings: NetworkSettings) -> None:
        lookup = StationLookup(network)
        self._network = network
        SharedTrack(network)  # Now, so that the first incident does not wait for it.
        self._rules = Rules(network, settings, lookup)
        self.streets = ItineraryFinder(network, lookup, settings)
        self._roads = self.streets.roads
        self.durations = Durations(settings.outage)
        demand, warnings = load_demand(network, lookup, settings.demand)
        self.warnings = (*warnings, *self._roads.warnings, *self.durations.warnings)
        self._impacts = ImpactFinder(self._rules, demand, self.streets.buses)
        self._horizon = self._impacts.horizon
        files = (settings.demand.file, settings.demand.codes, settings.roads.file, settings.outage.history)
        self.input_files: tuple[Path, ...] = (*filter(None, files), *self.streets.input_files)
        self._regular: RegularWays | None = None

    def offer_regular_buses(self, boardings: Boardings) -> None:
        """From now on riders may take the timetable's buses, as far as these boardings leave room."""
        if self.streets.buses:
            self._regular = RegularWays(self.streets.buses, boardings, self._rules.settings)

    def build(
        self,
        incident: Incident,
        at: datetime,
        *,
        others: Sequence[Closure] = (),
        running: Sequence[Sequence[str]] = (),
        barred: Sequence[str] = (),
        follow_demand: timedelta | None = None,
        past_demand: timedelta = timedelta(),
        closed_streets: Sequence[ClosedStreet] = (),
        cancelled: Sequence[RouteTrip] = (),
        hurried: bool = False,
    ) -> Situation:
        """For the horizon from `at`, or from the incident's start if that is later.

        `others` are the closures of other incidents, by which nobody can go round. `running` are the stops of
        lines that have buses on them, which stay candidates. Buses cannot stop at the stations that are
        `barred`. The situation has a profile of demand for as long as `follow_demand`, and one for the
        `past_demand` before its start. The regular trips that are `cancelled` take nobody. If `hurried`, it
        does not wait for routes from the street map.
        """
        start = begins(incident, at).astimezone(UTC)
        closures = as_run(incident.closures, self._rules)
        service = self._impacts.service(start)
        still = StillRunning(self._network, closures, others, service)
        situation = Situation(
            closures=closures,
            starts_at=self._local(start),
            replan_at=self._local(start + self._horizon),
            problem=None,
            no_bus_reason=None,
            assumptions=(
                *still.assumptions(),
                *assumptions.on_closures(incident.closures, closures, self._rules),
                *assumptions.on_timetable(closures, service),
            ),
        )
        trains = would_run(self._network, closures, start, start + self._impacts.outlook)
        spans, others = (follow_demand or timedelta(), past_demand), as_run(others, self._rules)
        footways = self.streets.footways() if trains and not hurried else None
        found = self._impacts.impact(closures, others, start, *spans, footways) if trains else None
        if found is None:
            return self._without_trains(situation, still)
        hours = self._hours(start)
        rules = self._rules.barring(barred)
        bridge = choose_bridge(found, list(map(tuple, running)), self._roads, hours, rules)
        streets, drives = self.streets.find(bridge, hours, closed_streets, hurried=hurried)
        regular = partial(self._regular.ways, at=start, cancelled=cancelled) if self._regular else None
        name = describe(closures, self._network)
        situation = with_problem(situation, name, found, bridge, drives, rules, regular)
        problem = situation.problem and streets.drivable(situation.problem, bridge.given_lines)
        return replace(situation, problem=problem, streets=streets)

    def drive_min(
        self, origins: Sequence[Place], destinations: Sequence[Place], at: datetime
    ) -> list[list[float]]:
        """A row for each origin."""
        drives = self.streets.drives(origins, destinations, self._hours(at))
        return [row.tolist() for row in drives.minutes]

    def _without_trains(self, situation: Situation, still: StillRunning) -> Situation:
        """At night the next plan is due half a horizon before the first train, so that buses meet it."""
        start = situation.starts_at.astimezone(UTC)
        if reason := why_untimetabled(self._network, situation.closures):
            return replace(situation, no_bus_reason=reason, left_to_a_person=reason is NOTHING_TO_PLAN_FROM)
        if would_run(self._network, situation.closures, start, start + self._impacts.outlook):
            return replace(situation, no_bus_reason="No trains would use what is closed at this time.")
        tomorrow = start + timedelta(days=1)
        first = first_train(self._network, situation.closures, start, tomorrow)
        until = f"until {first:%H:%M}" if first else "in the next 24 hours"
        return replace(
            situation,
            replan_at=self._local((first or tomorrow).astimezone(UTC) - self._horizon / 2),
            no_bus_reason=still.none_to_replace(until),
        )

    def _hours(self, start: datetime) -> list[Hour]:
        return hours_between(start, start.astimezone(UTC) + self._horizon, self._network.timezone)

    def _local(self, moment: datetime) -> datetime:
        return moment.astimezone(self._network.timezone)
