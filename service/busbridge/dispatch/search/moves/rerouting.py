"""Putting an instruction on another line, or at another first stop."""

from bisect import bisect
from random import Random

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import EncodedInstruction

_BOARDERS = 0.5
"""The exponent on the minutes that a bus from a stop could save riders."""
_HASTES = (0.02, 0.1, 0.2, 0.35)
"""How much each minute's later arrival counts against a first stop. One of them is drawn each time."""


class Rerouter:
    """Shared by a problem's chains, as it keeps the odds of the first stops once they are worked out."""

    def __init__(self, problem: DispatchProblem) -> None:
        self._problem = problem
        self._drive_min: list[list[float]] = problem.arrays.drive_min[0].tolist()
        self._odds: dict[tuple[int, int], list[list[float]]] = {}

    def with_new_start(self, instruction: EncodedInstruction, random: Random) -> EncodedInstruction:
        """More likely where many would board, and where these buses can be soon."""
        key = instruction.pool, instruction.line
        if key not in self._odds:
            self._odds[key] = self._odds_of(*key)
        odds = random.choice(self._odds[key])
        way, place = divmod(bisect(odds, random.random() * odds[-1]), len(odds) // 2)
        return instruction._replace(way=way, place=place)

    def on(self, line: int, instruction: EncodedInstruction) -> EncodedInstruction:
        """As nearly the same work as the other line allows."""
        old, new, drive = *(self._problem.lines.stops[n] for n in (instruction.line, line)), self._drive_min
        (start, *_, end), (head, *_, tail) = old[0], new[0]
        turned = int(drive[start][tail] + drive[end][head] < drive[start][head] + drive[end][tail])

        def near(way: int, place: int) -> int:
            if place in (0, NONE):
                return place
            minutes = [drive[old[way][place]][stop] for stop in new[way ^ turned][:-1]]
            return minutes.index(min(minutes))

        pattern = near(0, instruction.outbound_from), near(1, instruction.inbound_from)
        return instruction._replace(
            line=line,
            way=instruction.way ^ turned,
            place=near(instruction.way, instruction.place),
            outbound_from=pattern[turned],
            inbound_from=pattern[1 - turned],
        )

    def _odds_of(self, pool: int, line: int) -> list[list[float]]:
        problem = self._problem
        stations = np.array(problem.lines.stops[line])[:, :-1]
        reach_min = np.array(problem.soonest_min[pool])[stations]
        boarders = problem.lines.boarders[line, :, : stations.shape[1]] ** _BOARDERS
        later_min = reach_min - reach_min.min()
        return [np.cumsum(boarders / (1 + haste * later_min) ** 2).tolist() for haste in _HASTES]
