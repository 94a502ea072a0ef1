"""Solved incidents into plans with buses, places and times."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from busbridge.alerts.closures.words import describe
from busbridge.dispatch.backlog import backlog, full_service_at
from busbridge.dispatch.balance import TOLERANCE
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.whereabouts import Whereabouts
from busbridge.dispatch.orders import write_orders
from busbridge.dispatch.postings import Need, Posting, dispatch
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.model import Plan, SolveReport
from busbridge.messages.words import counted
from busbridge.planning.design.available import AvailableBuses
from busbridge.planning.design.job import Attempt, Job, blaming
from busbridge.planning.reporting.report import report
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings


@dataclass(frozen=True)
class Outcome:
    job: Job
    attempt: Attempt | None = None
    """None where there was nothing to solve."""
    more: Attempt | None = None
    """The same with more buses; None while the plan is provisional."""


@dataclass(frozen=True)
class Issuer:
    network: Network
    settings: NetworkSettings
    available: AvailableBuses

    def issue(
        self,
        outcomes: Sequence[Outcome],
        published: Mapping[str, Plan],
        where: Whereabouts,
        seconds: float,
    ) -> list[Plan]:
        """The plans that give buses up come first. Incidents without an outcome keep theirs."""
        codes = {line.code for plan in published.values() for line in plan.lines}
        plans = {}
        for outcome in outcomes:
            job = outcome.job
            with blaming(job.id):
                plan = self._figures(outcome, published.get(job.id), codes, seconds)
                plans[job.id] = self._placed(plan, job, where.at)
            codes |= {line.code for line in plan.lines}
        frozen = {bus_id for bus_id, duty in where.duties.items() if duty.incident_id not in plans}
        free = [bus for bus in self.available.buses if bus.id not in frozen]
        needs = [Need(o.job.id, plans[o.job.id].lines, o.job.packet_size, o.job.starts_at) for o in outcomes]
        postings = dispatch(needs, free, where)
        for outcome in outcomes:
            key = outcome.job.id
            if outcome.attempt and plans[key].lines:
                with blaming(key):
                    plans[key] = self._ordered(plans[key], outcome.attempt, outcome.job, postings[key], where)
        return sorted(plans.values(), key=lambda plan: _takes_buses(plan, where))

    def _figures(self, outcome: Outcome, before: Plan | None, codes: set[str], seconds: float) -> Plan:
        if outcome.attempt:
            return report(outcome.attempt, outcome.more, seconds, before.lines if before else (), codes)
        reason = outcome.job.situation.no_bus_reason
        solve = SolveReport(status="not_needed", seconds=0)
        return Plan(title="", summary=f"Send no buses. {reason}", no_bus_reason=reason, solve=solve)

    def _placed(self, plan: Plan, job: Job, at: datetime) -> Plan:
        incident, situation, places = job.incident, job.situation, self.network.stations
        closed = {station for closure in situation.closures for station in closure.stations}
        stations = [
            station.model_copy(update={"lat": places[station.id].lat, "lon": places[station.id].lon})
            for station in plan.stations
            if station.calls or station.left_over or station.id in closed
        ]
        return plan.model_copy(
            update={
                "network_id": self.settings.network_id,
                "incident_id": incident.id,
                "alert_ids": incident.alert_ids,
                "title": describe(situation.closures, self.network),
                "headline": incident.headline,
                "closures": situation.closures,
                "agency_name": self.network.agency_name,
                "agency_url": self.network.agency_url,
                "timezone": self.network.timezone.key,
                "made_at": at,
                "closed_from": incident.start and incident.start.astimezone(UTC),
                "closed_until": incident.end and incident.end.astimezone(UTC),
                "starts_at": job.starts_at,
                "replan_at": self._replan_at(plan, job, at),
                "stations": tuple(stations),
                "assumptions": (*situation.assumptions, *plan.assumptions),
            }
        )

    def _replan_at(self, plan: Plan, job: Job, at: datetime) -> datetime:
        """One that is short of buses is planned again when more come free, or when it can wait no longer."""
        moments = [job.situation.replan_at.astimezone(UTC)]
        if plan.short_of_buses:
            chances = (job.starts_at - self.settings.fleet.lead_time, self.available.next_free_at)
            moments += [moment for moment in chances if moment and moment > at]
        return min(moments)

    def _ordered(
        self, plan: Plan, attempt: Attempt, job: Job, postings: Sequence[Posting], where: Whereabouts
    ) -> Plan:
        until = job.starts_at + timedelta(minutes=plan.horizon_min)
        until = min(until, plan.closed_until or until)
        services = {service.id: service for service in attempt.result.best.lines}
        lines, assignments = [], []
        for line in plan.lines:
            orders = write_orders(line, [p for p in postings if p.line_id == line.id], until, where)
            waiting = backlog(services[line.id], orders, job.starts_at, plan.horizon_min)
            ramp = {"full_service_at": full_service_at(orders) or job.starts_at, "backlog": round(waiting)}
            lines.append(line.model_copy(update=ramp))
            assignments += orders
        plan = plan.model_copy(update={"lines": tuple(lines), "assignments": tuple(assignments)})
        notes = self._fleet_notes(
            plan, [bus for posting in postings for bus in posting.buses], job.bus_capacity
        )
        return plan.model_copy(update={"assumptions": (*plan.assumptions, *notes)})

    def _fleet_notes(self, plan: Plan, buses: Sequence[Bus], capacity: float) -> Iterator[Assumption]:
        fleet = self.settings.fleet
        if fleet.file is None and fleet.buses is None:
            yield Assumption(topic="fleet", text="No fleet was given, so its size is a guess.", estimate=True)
        if unplaced := sum(bus.depot is None or bus.depot.place is None for bus in buses):
            text = (
                f"No depot is known for {counted(unplaced, 'bus')}: taken as {fleet.approach_min:g} min away."
            )
            yield Assumption(topic="fleet", text=text, estimate=True)
        text = f"A bus holds {capacity:.0f} riders and can leave {fleet.turnout_min:g} min after its order."
        yield Assumption(topic="fleet", text=text)
        for line in plan.lines:
            room = sum(order.capacity for order in plan.assignments if order.line_id == line.id) / line.buses
            if room < (1 - TOLERANCE) * capacity:
                text = f"The buses on line {line.code} hold only {room:.0f}: expect them fuller than shown."
                yield Assumption(topic="fleet", text=text)
        if plan.closed_until and (
            late := sum(o.departures[0].at >= plan.closed_until for o in plan.assignments)
        ):
            text = f"{counted(late, 'bus')} would start after the announced end: check that it will last."
            yield Assumption(topic="fleet", text=text)


def _takes_buses(plan: Plan, where: Whereabouts) -> tuple[bool, bool]:
    """Whether from another incident, and whether from a depot."""
    holders = {duty and duty.incident_id for duty in (where.duties.get(o.bus_id) for o in plan.assignments)}
    return bool(holders - {None, plan.incident_id}), None in holders
