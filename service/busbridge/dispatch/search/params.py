"""This is the tuning of the search. Costs are in thousandths of the cost of the best solution so far."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class PenaltyParams:
    """What is held against a solution, so that of two as cheap the simpler wins.

    These are in thousandths of the cost with no buses.
    """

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
    """How much dearer than would be accepted it may be at each, in thousandths of the cost with no buses."""
    likeness: float = 0.7
    """How much of a change in the scenarios evaluated so far is expected in the others."""
    caution: float = 0.8
    """How much of the usual error of that guess a neighbour is given the benefit of."""


@dataclass(frozen=True)
class StageParams:
    """A stage in which several chains run side by side. Pairs go from first to second by equal ratios."""

    share: float
    """Of the budget."""
    evaluations: int
    """What one chain needs to be of use, in scenarios."""
    most_chains: int
    temperature: tuple[float, float]
    per_missing_call: tuple[float, float]
    """The penalty for falling short of the least service."""
    drift: float = 0.3
    """By how much the effect of a change is expected to differ after one other change has been accepted."""


class StartParams(NamedTuple):
    """How first stops and spacings are chosen by rule. The first four are exponents in a stop's claim."""

    boarders: float = 0.3
    """On the minutes that a bus from there could save riders."""
    haste: float = 4.0
    """On the time that the buses take to get there."""
    crowding: float = 3.0
    """On the buses that they would be among in the line's cycle."""
    turns: float = 0.75
    """On the buses that have been sent there."""
    noise: float = 0.0
    """At 0 the strongest claim wins. At 1 a stop's chance is in proportion to its claim."""
    spacing: float = 0.5
    """In headways. It is less than one, as a crowd is waiting. At 0 times are left as they are."""
    ends_only: int = 0


class MoveWeights(NamedTuple):
    """How often each move is drawn."""

    start_elsewhere: int = 0
    imitate: int = 0
    change_spacing: int = 0
    change_delay: int = 0
    run_empty: int = 0
    start_part_way: int = 0
    change_pool: int = 0
    resize: int = 0
    transfer: int = 0
    exchange: int = 0
    reorder: int = 0
    add: int = 0
    remove: int = 0
    stand_down: int = 0
    resize_line: int = 0
    restart_line: int = 0
    replace_line: int = 0
    open_line: int = 0
    close_line: int = 0


class SearchParams(NamedTuple):
    """All of the tuning."""

    threads: int = 2
    screening: StageParams = StageParams(0.15, 75, 32, (20, 3), (1, 8), drift=3)
    """Annealing over designs, by the surrogate model."""
    race: StageParams = StageParams(0.25, 170, 32, (1.5, 0.6), (3, 10))
    """Annealing over instructions, from many designs. Its rounds share the time and the cooling."""
    reheating: StageParams = StageParams(0.55, 25_000, 2, (6, 0.35), (6, 20))
    """A long chain on each thread, from the race's best. With fewer evaluations it is cooler and shorter."""
    finish: StageParams = StageParams(1, 25, 200, (0.4, 0.04), (10, 30))
    """From the best of those, with the time left. The threads meet after so many evaluations."""
    instruction_moves: MoveWeights = MoveWeights(
        start_elsewhere=24, imitate=10, change_spacing=11, change_delay=2, run_empty=2, start_part_way=2,
        change_pool=2, resize=6, transfer=10, exchange=8, reorder=5, add=3, remove=2, stand_down=6,
        resize_line=4, restart_line=5, replace_line=6, open_line=2, close_line=1,
    )  # fmt: skip
    design_moves: MoveWeights = MoveWeights(
        transfer=20, resize=15, run_empty=5, replace_line=25, open_line=30, remove=4
    )
    starts: StartParams = StartParams()
    plain_starts: StartParams = StartParams(
        boarders=0, haste=0.1, crowding=0, turns=1, spacing=1, ends_only=1
    )
    """Those of a plain shuttle: to each end in turn."""
    shuttle_sizes: tuple[float, ...] = (1, 0.5, 0.25)
    """The plain shuttles that are tried, in parts of the buses that the all-stops lines could have."""
    most_at_first: int = 32
    """Instructions in a solution made by rule, where there may be any number."""
    main_share: float = 0.12
    """A line with so many of a design's buses is a main one."""
    sameness: float = 3
    """What is held against a design for each better one with the same main lines."""
    most_screening: int = 12_000
    """Evaluations on each thread. The rest of a long budget goes to the later stages."""
    penalties: PenaltyParams = PenaltyParams()
    rejection: RejectionParams = RejectionParams()
    least_evaluations: int = 60
    """A search that has evaluated fewer scenarios was starved of time."""


PARAMS = SearchParams()
