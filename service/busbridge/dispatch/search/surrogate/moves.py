"""The neighbours of a design: other lines, or other shares of the buses."""

from collections.abc import Iterable
from itertools import accumulate
from random import Random

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import LineDesign, LineShare

_LINE_CHANCE = 0.6
"""That a move changes a line."""


class DesignMoves:
    """Gives only designs that keep to the limits, and leave no more needs unmet than the current one."""

    def __init__(self, problem: DispatchProblem, seed: int) -> None:
        self._problem, self._random = problem, Random(seed)
        self._rows = max(
            min(problem.rules.max_lines, problem.rules.max_instructions, len(problem.candidates)), 1
        )
        self._required: set[int] = set(problem.rules.required.tolist())
        self._fewest = 2 if problem.rules.token_line else 1
        self._covering: dict[int, tuple[list[int], list[float]]] = {}

    def __call__(self, current: LineDesign) -> tuple[str, LineDesign]:
        candidates, random = self._problem.candidates, self._random
        trial = [
            *current,
            *(LineShare(random.choice(candidates), 0) for _ in range(self._rows - len(current))),
        ]
        trial = trial[: len(current) + 2]
        if random.random() < _LINE_CHANCE:
            self._change_line(trial, random)
        else:
            self._reshare(trial, random)
        merged: dict[int, LineShare] = {}
        for share in (share for share in trial if share.buses):
            more = merged[share.line].buses if share.line in merged else 0
            most = self._problem.most_buses(share.line, share.empty_way)
            merged[share.line] = LineShare(share.line, min(share.buses + more, most), share.empty_way)
        design = tuple(sorted(merged.values()))
        allowed = (
            design
            and self._required <= merged.keys()
            and (len(design) == 1 or min(share.buses for share in design) >= self._fewest)
            and self._unmet(design).bit_count() <= self._unmet(current).bit_count()
        )
        return "design", design if allowed else current

    def _change_line(self, trial: list[LineShare], random: Random) -> None:
        """If that leaves needs unmet, a second line changes to meet them."""
        row = random.randrange(len(trial))
        if random.random() < 0.4:
            alike = self._problem.alike(trial[row].line)
            trial[row] = trial[row]._replace(line=alike[int(random.random() ** 3 * len(alike))])
        else:
            trial[row] = LineShare(random.choice(self._problem.candidates), trial[row].buses)
        self._rebalance(trial, row, random)
        if self._unmet(trial):
            other = row if random.random() < 0.1 else random.randrange(len(trial))
            lines, odds = self._lines_meeting(self._unmet(trial[:other] + trial[other + 1 :]))
            if lines:
                trial[other] = LineShare(random.choices(lines, cum_weights=odds)[0], trial[other].buses)
                self._rebalance(trial, other, random)

    def _reshare(self, trial: list[LineShare], random: Random) -> None:
        """How many buses a line has, or whether they run back empty."""
        row, kind = random.randrange(len(trial)), random.random()
        share = trial[row]
        if kind < 0.5:
            _hand_over(trial, row, random)
        elif kind < 0.88:
            spare = self._problem.rules.max_buses - sum(each.buses for each in trial)
            some = 1 + int(random.random() ** 3 * (share.buses // 2 + 4))
            more = min(some, spare) if spare > 0 and random.random() < 0.5 else -min(some, share.buses)
            trial[row] = share._replace(buses=share.buses + more)
        else:
            trial[row] = share._replace(empty_way=random.randrange(2) if share.empty_way == NONE else NONE)

    def _rebalance(self, trial: list[LineShare], row: int, random: Random) -> None:
        if random.random() < 0.5 or not trial[row].buses:
            _hand_over(trial, row, random)

    def _unmet(self, design: Iterable[LineShare]) -> int:
        unmet = self._problem.needs
        for line, buses, empty_way in design:
            if buses:
                outbound, inbound = self._problem.lines.meets[line]
                unmet &= ~((outbound if empty_way != 0 else 0) | (inbound if empty_way != 1 else 0))
        return unmet

    def _lines_meeting(self, needs: int) -> tuple[list[int], list[float]]:
        """Those that meet them all, with their odds added up. Short ones are likelier."""
        if needs not in self._covering:
            known = self._problem.lines
            lines = [
                n for n in self._problem.candidates if not needs & ~(known.meets[n][0] | known.meets[n][1])
            ]
            lengths = [len(known.stops[line][0]) for line in lines]
            shortest = min(lengths, default=0)
            self._covering[needs] = lines, list(accumulate(1 / (1 + n - shortest) for n in lengths))
        return self._covering[needs]


def _hand_over(trial: list[LineShare], row: int, random: Random) -> None:
    other = random.randrange(len(trial))
    giver, taker = (row, other) if random.random() < 0.5 and trial[row].buses else (other, row)
    some = min(1 + int(random.random() ** 2 * trial[giver].buses), trial[giver].buses)
    trial[giver] = trial[giver]._replace(buses=trial[giver].buses - some)
    trial[taker] = trial[taker]._replace(buses=trial[taker].buses + some)
