"""All the tuning of the search. Costs are in thousandths of the cost of the outage with no buses."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Schedule:
    """How an annealing chain cools. Each goes from its first figure to its second by equal ratios."""

    temperature: tuple[float, float]
    per_missing_call: tuple[float, float]
    """The penalty for falling short of the least service."""


@dataclass(frozen=True)
class PenaltyParams:
    """What is held against a solution besides its cost, so that of two as cheap the simpler wins."""

    per_line: float = 0.6
    per_instruction: float = 0.05
    odd_pattern: float = 1.5
    """If every bus ran empty one way, or began its trips part of the way along, or went home early."""
    token_line: float = 20
    """For a line with a single bus, or with none for half an hour, where there are others."""
    idle_bus: float = 1
    """For a bus that carries next to nobody, and serves only to make its line look frequent."""


@dataclass(frozen=True)
class RejectionParams:
    """When to give up on a neighbour before it has been evaluated in full."""

    checkpoints: tuple[float, ...] = (3 / 8, 1 / 2, 3 / 4)
    """In parts of the time to the last ending."""
    margins: tuple[float, ...] = (4, 4, 4)
    """How much dearer than the current solution it may be at each, beyond what would be accepted."""
    likeness: float = 0.7
    """How much of a change in the first scenario is expected in the others."""
    caution: float = 0.7
    """How much of the usual error of that guess a neighbour is given the benefit of."""


@dataclass(frozen=True)
class RoundParams:
    """A stage in which several chains run side by side."""

    share: float
    """Of the budget."""
    evaluations: int
    """What one chain needs to be of use, in scenarios."""
    most_chains: int
    schedule: Schedule


def _move_weights() -> dict[str, float]:
    return {
        "start_elsewhere": 24, "imitate": 14, "change_spacing": 9, "change_delay": 3, "change_pattern": 5,
        "change_trips": 1, "change_pool": 2, "resize": 8, "transfer": 9, "exchange": 6, "reorder": 4,
        "add": 3, "remove": 2, "replace_line": 5, "open_line": 2, "close_line": 1, "cross_over": 5,
        "stand_down": 6,
    }  # fmt: skip


@dataclass(frozen=True)
class SearchParams:
    threads: int = 2
    screening: RoundParams = RoundParams(0.15, 200, 24, Schedule((20, 3), (1, 8)))
    """Annealing over designs, by the surrogate model. Ten of its scenarios count as one."""
    first_round: RoundParams = RoundParams(0.2, 90, 48, Schedule((1.5, 0.05), (3, 30)))
    """Annealing over instructions. The rounds that follow share the rest of the budget, and the schedule."""
    move_weights: dict[str, float] = field(default_factory=_move_weights)
    split_chance: float = 0.5
    """That a move changes only some of an instruction's buses, where there is room for another."""
    penalties: PenaltyParams = PenaltyParams()
    rejection: RejectionParams = RejectionParams()
    least_evaluations: int = 60
    """A search that has evaluated fewer scenarios was starved of time."""


PARAMS = SearchParams()
