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
    """And as much again for one that is kept for later."""
    odd_pattern: float = 1.5
    """If every bus ran empty one way, or began its trips part of the way along, or went home early."""
    token_line: float = 20
    """For a line with a single bus, or with none for half an hour, where there are others."""
    idle_bus: float = 1
    """For a bus that carries next to nobody, and serves only to make its line look frequent."""


@dataclass(frozen=True)
class RejectionParams:
    """When to give up on a neighbour before it has been evaluated in full."""

    checkpoints: tuple[float, ...] = (1 / 4, 3 / 8, 1 / 2, 3 / 4)
    """In parts of the time to the last ending."""
    margins: tuple[float, ...] = (4, 2.5, 1.5, 1)
    """How much dearer than the current solution it may be at each, beyond what would be accepted."""
    likeness: float = 0.7
    """How much of a change in the first scenario is expected in the others."""
    caution: float = 0.8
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


@dataclass(frozen=True)
class StartParams:
    """How first stops and spacings are chosen by rule. The first four are exponents in a stop's claim."""

    boarders: float = 0.3
    """On the minutes that a bus from there could save riders."""
    haste: float = 4
    """On the time that the buses take to get there."""
    crowding: float = 3
    """On the buses that they would be among in the line's cycle."""
    turns: float = 0.75
    """On the buses that have been sent there."""
    spacing: float = 0.5
    """In headways. It is less than one, as a crowd is waiting."""
    least_spacing_min: float = 1
    ends_only: bool = False


def _move_weights() -> dict[str, float]:
    return {
        "start_elsewhere": 22, "imitate": 13, "change_spacing": 13, "change_delay": 4, "change_pattern": 4,
        "change_pool": 2, "resize": 6, "transfer": 12, "exchange": 6, "reorder": 6,
        "add": 3, "remove": 2, "stand_down": 6, "resize_line": 2, "replace_line": 4,
        "open_line": 1.5, "close_line": 0.5, "cross_over": 4,
    }  # fmt: skip


@dataclass(frozen=True)
class SearchParams:
    threads: int = 2
    screening: RoundParams = RoundParams(0.2, 100, 32, Schedule((20, 3), (1, 8)))
    """Annealing over designs, by the surrogate model. Ten of its scenarios count as one."""
    race: RoundParams = RoundParams(0.5, 280, 32, Schedule((1.5, 0.4), (3, 10)))
    """Annealing over instructions, from many designs. Its rounds share the time and the schedule."""
    finish: RoundParams = RoundParams(1, 25, 200, Schedule((0.5, 0.04), (10, 30)))
    """From the best of those, with the time left. The threads meet after so many evaluations."""
    starts: StartParams = StartParams()
    most_at_first: int = 32
    """Instructions in a solution made by rule, where there may be any number."""
    start_draws: int = 3
    """A move draws up to so many first stops, and takes the one that best fills a gap."""
    move_weights: dict[str, float] = field(default_factory=_move_weights)
    repeat_exponent: float = 3
    """A change that was refused n times is proposed again with a chance of 1 in (n + 1) to this power."""
    split_chance: float = 0.5
    """That a move changes only some of an instruction's buses, where there is room for another."""
    penalties: PenaltyParams = PenaltyParams()
    rejection: RejectionParams = RejectionParams()
    least_evaluations: int = 60
    """A search that has evaluated fewer scenarios was starved of time."""


PARAMS = SearchParams()
