"""An incident in, a situation out."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from busbridge.closures.incident import Incident
from busbridge.closures.model import Closure
from busbridge.demand.counted import CountedDemand
from busbridge.demand.estimated import EstimatedDemand
from busbridge.demand.file import read_counts
from busbridge.demand.profile import Profile
from busbridge.demand.source import DemandSource
from busbridge.network.geometry import Place
from busbridge.network.hours import Hour, hours_between
from busbridge.network.lookup import StationLookup
from busbridge.network.model import Network
from busbridge.roads.times import RoadTimes
from busbridge.settings.root import NetworkSettings
from busbridge.situation import assumptions
from busbridge.situation.bridge import choose_bridge
from busbridge.situation.closing import as_run
from busbridge.situation.links import find_links
from busbridge.situation.model import Situation
from busbridge.situation.problem import make_problem
from busbridge.situation.quiet import first_train, would_run
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.survey import Survey, survey

_LONGEST_HEADWAY = timedelta(hours=1)
"""A shorter gap between trains is no break in the service, however short the horizon."""


class SituationBuilder:
    """Reads its files once. `build` changes nothing, so threads may share a builder."""

    def __init__(self, network: Network, settings: NetworkSettings) -> None:
        lookup = StationLookup(network)
        demand = settings.demand
        self._network = network
        self._rules = Rules(network, settings, lookup)
        self._roads = RoadTimes(settings.roads, lookup)
        self._horizon = timedelta(minutes=settings.model.horizon_min)
        self.input_files: tuple[Path, ...] = tuple(
            filter(None, (demand.file, demand.codes, settings.roads.file))
        )
        self.warnings: tuple[str, ...] = ()
        profile = Profile(demand, self._rules.centre)
        self._demand: DemandSource = EstimatedDemand(network, demand, profile)
        if demand.file:
            counts = read_counts(demand.file, network, lookup, demand)
            self._demand = CountedDemand(demand.file.name, counts, network.timezone, demand, profile)
            self.warnings = tuple(counts.notes)

    def build(
        self,
        incident: Incident,
        at: datetime,
        *,
        others: Sequence[Closure] = (),
        running: Sequence[Sequence[str]] = (),
    ) -> Situation:
        """For the horizon from `at`, or from the incident's start if that is later.

        `others` are the closures of other incidents, by which nobody can go round. `running` are the stops of
        lines that have buses on them, which stay candidates.
        """
        start = max(at, incident.start or at).astimezone(UTC)
        closures = as_run(incident.closures, self._rules)
        look_until = start + max(self._horizon, _LONGEST_HEADWAY)
        service = self._network.service(start, look_until, usual=True)
        borrowed = [
            service.borrowed_days.get(route)
            for c in closures
            for route in c.route_ids or service.borrowed_days
        ]
        situation = Situation(
            closures=closures,
            starts_at=self._local(start),
            replan_at=self._local(start + self._horizon),
            problem=None,
            no_bus_reason=None,
            assumptions=(
                *assumptions.on_closures(incident.closures, closures, self._rules),
                *assumptions.on_timetable(filter(None, borrowed)),
            ),
        )
        if not would_run(self._network, closures, start, look_until):
            return self._quiet(situation, start)
        horizon = (start, start + self._horizon)
        others = as_run(others, self._rules)
        found = survey(closures, others, service.trains_per_hour, self._demand, horizon, self._rules)
        if found is None:
            return replace(
                situation, no_bus_reason="No trains would run over the closed stretch at this time."
            )
        return self._with_problem(situation, incident.id, found, [tuple(stops) for stops in running])

    def drive_min(
        self, origins: Sequence[Place], destinations: Sequence[Place], at: datetime
    ) -> list[list[float]]:
        """A row for each origin."""
        minutes: list[list[float]] = self._roads.between(
            origins, destinations, self._hours(at)
        ).minutes.tolist()
        return minutes

    def _quiet(self, situation: Situation, start: datetime) -> Situation:
        """The next plan is made half a horizon before the first train, so that buses are there for it."""
        tomorrow = start + timedelta(days=1)
        first = first_train(self._network, situation.closures, start, tomorrow)
        until = f"until {first:%H:%M}" if first else "in the next 24 hours"
        return replace(
            situation,
            replan_at=self._local((first or tomorrow).astimezone(UTC) - self._horizon / 2),
            no_bus_reason=f"No trains would run here {until}, so there are none to replace.",
        )

    def _with_problem(
        self, situation: Situation, name: str, found: Survey, running: list[Stops]
    ) -> Situation:
        rules, hours = self._rules, self._hours(situation.starts_at)
        bridge = choose_bridge(found, running, self._roads, hours, rules)
        stations = found.area.positions(bridge.stations)
        places = [found.area.stations[k] for k in stations]
        drives = self._roads.between(places, places, hours)
        links = find_links(bridge.stations, drives.minutes, found, rules)
        displaced = found.displaced.moved_into(found.area.positions(bridge.bridged), found.area)
        shares = displaced.shares_needing_bus(
            stations, drives.minutes, links.best_min, rules.settings.rail.change_min
        )
        needing = displaced.between(stations, shares)
        demand = needing * (1 - rules.settings.demand.no_show_share)
        problem = make_problem(name, bridge, drives.minutes, links, demand, rules)
        total = float(displaced.riders.sum())
        diverted = max(total - float(needing.sum()), 0)
        reason = assumptions.why_no_problem(total, diverted, problem)
        return replace(
            situation,
            problem=None if reason else problem,
            no_bus_reason=reason,
            displaced=total,
            diverted=diverted,
            assumptions=(
                *situation.assumptions,
                *found.trips.assumptions,
                *assumptions.on_riders(total, diverted, found.trips.uncounted & set(bridge.bridged), rules),
                *(() if reason else (*drives.assumptions, *assumptions.on_stations(bridge, problem, rules))),
            ),
        )

    def _hours(self, start: datetime) -> list[Hour]:
        return hours_between(start, start.astimezone(UTC) + self._horizon, self._network.timezone)

    def _local(self, moment: datetime) -> datetime:
        return moment.astimezone(self._network.timezone)
