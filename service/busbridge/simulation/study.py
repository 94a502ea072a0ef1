"""A study plays a plan and the all-stops shuttle several times with the same riders, and names the winner."""

from collections.abc import Callable, Sequence
from typing import Literal, Protocol, TypeVar

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.totals import Replication
from busbridge.simulation.report import Figure, SimulatedOutcome, SimulationReport
from busbridge.simulation.summary import interval
from busbridge.solver.problem.model import Problem

Played = TypeVar("Played", bound=Replication)


class Playable(Protocol[Played]):
    """This is a plan as a study needs it: either orders or lines."""

    @property
    def mode(self) -> Literal["steady", "depots"]: ...

    def replicate(self, problem: Problem, conditions: Conditions, number: int) -> Played:
        """The same seed and number bring the same riders to any plan."""

    def outcome(self, problem: Problem, runs: Sequence[Played]) -> SimulatedOutcome: ...


def study(
    problem: Problem,
    plan: Playable[Played],
    all_stops: Playable[Played],
    conditions: Conditions,
    on_replication: Callable[[], None] = lambda: None,
) -> SimulationReport:
    ours, theirs = [], []
    for number in range(conditions.replications):
        ours.append(plan.replicate(problem, conditions, number))
        theirs.append(ours[-1] if all_stops == plan else all_stops.replicate(problem, conditions, number))
        on_replication()
    of_plan, of_shuttle = plan.outcome(problem, ours), all_stops.outcome(problem, theirs)
    cost, shuttle_cost = of_plan.totals.cost.model, of_shuttle.totals.cost.model
    saved = gain(ours, theirs, None if cost is None or shuttle_cost is None else _saving(cost, shuttle_cost))
    return SimulationReport(
        problem=problem.name,
        mode=plan.mode,
        horizon_min=problem.horizon_min,
        conditions=conditions,
        plan=of_plan,
        all_stops=of_shuttle,
        gain=saved,
        winner="plan" if saved.low > 0 else "all_stops" if saved.high < 0 else "neither",
    )


def gain(ours: Sequence[Replication], theirs: Sequence[Replication], model: float | None = None) -> Figure:
    """The share of a rival's cost that is saved, in pairs of replications that had the same riders."""
    pairs = zip(ours, theirs, strict=True)
    return interval([_saving(our.expected.cost, their.expected.cost) for our, their in pairs], model)


def _saving(cost: float, rival_cost: float) -> float:
    return 1 - cost / rival_cost if rival_cost else 0
