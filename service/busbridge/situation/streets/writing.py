"""This module writes kerbs and streets into a plan, once its lines and orders are known."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import pairwise

import structlog

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.streets import PlanKerb, PlanLeg
from busbridge.railway.network.geometry import Point
from busbridge.settings.root import NetworkSettings
from busbridge.situation.streets import notes
from busbridge.situation.streets.empty import empty_drives
from busbridge.situation.streets.itineraries import Itineraries
from busbridge.situation.streets.legs import Hop, OneWayItinerary, at_kerb, leg_of
from busbridge.situation.streets.osm.main_streets import MainStreets
from busbridge.solver.problem.model import Matrix, Problem

_LOOK_AGAIN = timedelta(minutes=5)


@dataclass(frozen=True)
class StreetWriter:
    """The writer holds a situation's kerbs and streets, and adds them to each plan made from it."""

    itineraries: Itineraries
    settings: NetworkSettings
    drive_min: Matrix
    min_per_km: float
    """On town streets."""
    depots: Mapping[str, Point] = field(default_factory=dict)
    main_streets: MainStreets | None = None
    assumptions: tuple[Assumption, ...] = ()
    hurried: bool = False
    """The street map would give better, in a second or two."""
    awaits_map: bool = False
    """Its graph is still being built."""
    faults: tuple[str, ...] = ()
    """Why a closed street cannot be avoided."""

    def drivable(self, problem: Problem, given: list[tuple[str, ...]]) -> Problem:
        """Without the lines that would spend over half their rest on turning round."""
        if not (mapped := self.itineraries.mapped):
            return problem
        kept = {*given, *(stops[::-1] for stops in given)}
        lines = (
            line
            for line in problem.lines
            if line.standard
            or line.stops in kept
            or mapped.turning_km(line.stops) * self.min_per_km <= problem.layover_min / 2
        )
        return problem.model_copy(update={"lines": tuple(lines)})

    def added_to(self, plan: Plan, before: Plan | None) -> Plan:
        """`before` is the incident's plan that is in force."""
        plan = plan.replace(control_room_phone=self.settings.roads.control_room_phone)
        if not plan.lines:
            return plan
        if self.hurried:
            return self._as_before(plan, before)
        if self.awaits_map and plan.made_at and plan.replan_at:
            plan = plan.replace(replan_at=min(plan.replan_at, plan.made_at + _LOOK_AGAIN))
        try:
            return self._written(plan)
        except Exception as error:  # Orders without routes are better than none.
            structlog.get_logger().exception("streets_failed")
            text = f"The plan has no routes, as routing failed ({type(error).__name__})."
            plain = Itineraries(self.itineraries.options, self.itineraries.sides)
            return replace(self, itineraries=plain, assumptions=(notes.on_roads(text),))._written(plan)

    def _as_before(self, plan: Plan, before: Plan | None) -> Plan:
        """Running lines keep their ways. New ones get no kerbs that the map might move seconds later."""
        kept = ("outbound_kerbs", "inbound_kerbs", "legs")
        old = {
            line.id: {name: getattr(line, name) for name in kept} for line in (before.lines if before else ())
        }
        return plan.replace(
            lines=tuple(line.replace(**old.get(line.id, {})) for line in plan.lines),
            main_streets=before.main_streets if before else (),
            assumptions=(*plan.assumptions, *self.assumptions),
        )

    def _written(self, plan: Plan) -> Plan:
        lines, hops = [], dict[str, list[Hop]]()
        for line in plan.lines:
            out, back = self.itineraries.one_way(line.stops), self.itineraries.one_way(line.stops[::-1])
            lines.append(self._line(line, out, back))
            hops[line.id] = [*out.hops, *back.hops]
        more_min = {line.code: self._more_min(line, hops[line.id]) for line in lines}
        turning = notes.on_turning(more_min, self.settings.model.layover_min)
        said = (*self.assumptions, *notes.on_legs(lines, hops), *turning, *notes.on_kerbs(lines))
        plan = plan.replace(lines=tuple(lines), assumptions=(*plan.assumptions, *said))
        if not ((mapped := self.itineraries.mapped) and self.main_streets):
            return plan
        around = [point for line in lines for leg in line.legs for point in leg.path]
        drives = tuple(empty_drives(plan, mapped, self.depots, self.min_per_km))
        return plan.replace(empty_drives=drives, main_streets=self.main_streets.around(around))

    def _line(self, line: PlanLine, out: OneWayItinerary, back: OneWayItinerary) -> PlanLine:
        known = any(out.kerbs) or any(back.kerbs)
        legs = (
            *self._legs(line.stops, line.stop_names, out, back.kerbs[0]),
            *self._legs(line.stops[::-1], line.stop_names[::-1], back, out.kerbs[0]),
        )
        kerbs = {"outbound_kerbs": tuple(out.kerbs), "inbound_kerbs": tuple(back.kerbs)} if known else {}
        return line.replace(legs=legs, **kerbs)

    def _legs(
        self, stops: tuple[str, ...], names: tuple[str, ...], way: OneWayItinerary, loading: PlanKerb | None
    ) -> Iterator[PlanLeg]:
        for n, hop in enumerate(way.hops, 1):
            arrival, turned = f"Stop for {at_kerb(names[n], way.kerbs[n])}.", ""
            if n == len(way.hops) and (hop.turn or way.kerbs[n] != loading):
                how = "empty:" if hop.turn else "where it is safe: no way for that is known."
                arrival = f"Set down for {at_kerb(names[n], way.kerbs[n])}. Then turn round, {how}"
                turned = f"Load for the way back at {at_kerb(names[n], loading)}."
            minutes = self.drive_min[stops[n - 1]][stops[n]]
            yield leg_of(hop, stops[n], minutes, self.settings.roads.detour, arrival, turned)

    def _more_min(self, line: PlanLine, hops: list[Hop]) -> float:
        """Times are for pairs of stations, so they miss a turn that only some lines make."""
        pairs, allowed = pairwise(line.stops + line.stops[-2::-1]), self.itineraries.lengths
        known = ((pair, hop) for pair, hop in zip(pairs, hops, strict=False) if hop.way and pair in allowed)
        return self.min_per_km * sum(hop.town_km - allowed[pair][1] for pair, hop in known)
