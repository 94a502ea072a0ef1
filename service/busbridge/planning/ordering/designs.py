"""The first stage for an outage: Codina and Marín's model gives designs, and a bound for steady service."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from busbridge.dispatch.evaluation.arrays import NEVER
from busbridge.dispatch.evaluation.steady_room import never_full
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.stage import scaled
from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.steady_state import SteadyState, packets_by_line
from busbridge.solver.encoded.arrays import Floats
from busbridge.solver.pricing import price_packets
from busbridge.solver.problem.model import Matrix, Problem
from busbridge.solver.problem.solution import Result
from busbridge.solver.workers.proof import OPTIMAL_GAP

WRAP_UP_S = 0.06
"""Kept back for each incident, to price its orders and write them out."""
_SHARE, _MOST_S = 0.12, 1.0
"""The design has this share of an incident's budget, and at most so long."""
_BOUND_SHARE = 0.5
"""Of the design's time, if that is enough to seek a bound at all."""
_LEAST_PROOF_S = 0.1
_LEAST_DESIGN_S = 0.015
"""With less, an incident goes straight to instructions, which start from the all-stops lines."""
_MOST_DESIGNS = 5
_LONGEST_BACKLOG_MIN = 20
"""Riders who came before that have found another way by the time of the first bus."""
_LP_TOLERANCE = 1e-5
"""The bound and the cost come from different LPs, so the bound is stated less this share."""


@dataclass(frozen=True)
class Designed:
    """What the model has to say of one outage."""

    designs: list[dict[str, int]]
    """Packets by line id, the best first."""
    steady: Result | None = None
    """For steady service: the all-stops shuttle, and the bound. None if there was no time."""


def design(
    problem: DispatchProblem, budget: Budget, share: float, start: Mapping[str, int] | None
) -> Designed:
    """`share` is the incident's whole part of the budget. `start` gives runs by line id."""
    share = budget.share_of(_MOST_S, at_most=_SHARE * share)
    if not share or not budget.allows(share, _LEAST_DESIGN_S):
        return Designed([])
    ends_at, prove = budget.left - share, budget.allows(share * _BOUND_SHARE, _LEAST_PROOF_S)
    steady_share = share * _BOUND_SHARE if prove else 1e-6
    steady = budget.solve(_unlimited(problem.problem), steady_share, start=start, prove=prove, punctual=True)
    coming, found = as_it_will_be(problem), list[Result]()
    found.append(
        budget.solve(coming, budget.left - ends_at, start=start, punctual=True, on_improvement=found.append)
    )
    by_lines: dict[frozenset[str], dict[str, int]] = {}
    for packets in (packets_by_line(result.best) for result in reversed(found)):
        fleet = round(sum(packets.values()) * problem.rules.max_buses / max(coming.packets, 1))
        by_lines.setdefault(frozenset(packets), scaled(packets, fleet))
    designs = [*list(by_lines.values())[:_MOST_DESIGNS], *[packets_by_line(steady.best)] * prove]
    return Designed(
        [each for each in designs if each], replace(steady, notes=(*steady.notes, *found[-1].notes))
    )


def as_it_will_be(problem: DispatchProblem) -> Problem:
    """The steady-state problem that is most like the outage, over the time in which buses can be at work.

    A bus counts by how much of that time it is there for, the riders who wait for the first bus are spread
    over it, and a bus is paid for from its call until it is home.
    """
    steady, outage = _with_room_shared(problem), problem.arrays
    if not problem.rules.max_buses:
        return steady
    stations = problem.lines.needy if len(problem.lines.needy) else slice(None)
    reach_min = np.sort(np.median(problem.buses.reach_min[: len(problem.units), stations], axis=1))
    reach_min = reach_min[: problem.rules.max_buses]
    lasting = outage.ending_chance[::-1].cumsum()[::-1][1:]
    at_work_min = np.array([lasting[int(minutes) :].sum() for minutes in reach_min]).clip(1e-3)
    first = min(int(reach_min[0]), len(lasting) - 1)
    demand = outage.scenario_chance @ outage.demand
    backlog = demand[max(first - _LONGEST_BACKLOG_MIN, 0) : first].sum() + (
        outage.waiting + outage.queued[-1]
    ).sum() / max(outage.rate.sum(), 1e-9)
    factor = float((demand[first:] @ lasting[first:] + backlog * lasting[first]) / at_work_min[0])
    paid_min = outage.remaining_min[0] + problem.buses.home_min[: len(problem.units)].mean()
    per_packet = steady.costs.per_packet * float(min(paid_min / at_work_min.mean(), 10))
    return steady.model_copy(
        update={
            "packets": max(round(float(at_work_min.sum() / at_work_min[0])), len(problem.standard)),
            "demand": {a: {b: n * factor for b, n in row.items()} for a, row in steady.demand.items()},
            "costs": steady.costs.model_copy(update={"per_packet": per_packet}),
        }
    )


def _with_room_shared(problem: DispatchProblem) -> Problem:
    """The model knows no room, so its ways are those that riders would meet on average."""
    steady, outage = problem.problem, never_full(problem.arrays)
    if outage is problem.arrays:
        return steady
    ids, shape = [stop.id for stop in steady.stations], (len(steady.stations), len(outage.told), -1)

    def by_id(values: Floats) -> Matrix:
        rows = zip(ids, values.tolist(), strict=True)
        return {a: {b: n for b, n in zip(ids, row, strict=False) if 0 < n < NEVER} for a, row in rows}

    leaving_min = by_id(outage.without_bus_min.reshape(shape)[:, 0])
    return steady.model_copy(
        update={
            "demand": by_id(outage.rate.reshape(shape).sum(axis=1) * steady.horizon_min),
            "rail_min": by_id(outage.link_min),
            "give_up_min": {a: row | leaving_min[a] for a, row in steady.give_up_min.items()},
            "ways": (),
            "rooms": (),
        }
    )


def as_ordered(
    problem: Problem, record: EvaluatedSolution, steady: Result | None, budget: Budget
) -> SteadyState:
    """The steady state of the lines and buses that are ordered, beside the shuttle and the bound."""
    best = price_packets(problem, record.buses_by_line, budget.seconds_for(budget.left) + WRAP_UP_S / 2)
    size = record.problem.packet_size
    if steady is None:
        return SteadyState(problem, Result(best, best, "feasible", None, 0, 0, 0), size, compared=False)
    bound = steady.lower_bound and steady.lower_bound * (1 - _LP_TOLERANCE)
    proven = bound is not None and abs(best.cost.total - bound) <= OPTIMAL_GAP * best.cost.total
    notes = tuple(dict.fromkeys(x for x in steady.notes if "failed" in x or "could not be started" in x))
    result = replace(
        steady, best=best, lower_bound=bound, status="optimal" if proven else "feasible", notes=notes
    )
    return SteadyState(problem, result, size)


def _unlimited(problem: Problem) -> Problem:
    """Without the demands for service, which orders meet minute by minute and so need not meet in steady
    service. Only a bound for this problem holds for whatever lines are ordered."""
    lines = tuple(
        line.model_copy(update={"required": False}) if line.required else line for line in problem.lines
    )
    return problem.model_copy(update={"lines": lines, "least_calls": 0, "all_stops_line": False})
