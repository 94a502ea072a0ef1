"""Where in its line's cycle an instruction's buses are.

Buses keep the spacing that they begin with, so a line runs evenly only if each group fills a gap.
"""

from collections.abc import Iterable

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import EncodedInstruction

_PARTS = 24


class LineCycle:
    """One line's cycle, divided into parts, with the buses in each."""

    def __init__(
        self,
        problem: DispatchProblem,
        line: int,
        empty_way: int,
        instructions: Iterable[EncodedInstruction] = (),
    ) -> None:
        self._problem, self._stops = problem, problem.lines.stops[line]
        self._trip_min: list[list[float]] = problem.lines.trip_min[line].tolist()
        whole_min = [self._trip_min[way][0] for way in (0, 1)]
        if empty_way != NONE:
            whole_min[empty_way] = problem.arrays.drive_min[
                0, self._stops[empty_way][0], self._stops[empty_way][-1]
            ]
        self.minutes, self._after_min = float(sum(whole_min)), (float(whole_min[1]), 0.0)
        self._buses = [0.0] * _PARTS
        for instruction in instructions:
            self.add(instruction)

    def add(self, instruction: EncodedInstruction, sign: int = 1) -> None:
        parts = self._parts(instruction)
        for part in parts:
            self._buses[part % _PARTS] += sign * instruction.buses / len(parts)

    def crowding(self, instruction: EncodedInstruction) -> float:
        """The buses that its own would be among, as a count for a whole cycle."""
        parts = self._parts(instruction)
        return max(sum([self._buses[part % _PARTS] for part in parts]) * _PARTS / len(parts), 0)

    def arrives_min(self, instruction: EncodedInstruction) -> float:
        station = self._stops[instruction.way][instruction.place]
        return instruction.delay_min + self._problem.soonest_min[instruction.pool][station]

    def _parts(self, instruction: EncodedInstruction) -> range:
        """Those in which its buses begin their next cycle, and one more on each side."""
        left_min = self._trip_min[instruction.way][instruction.place] + self._after_min[instruction.way]
        first = int((self.arrives_min(instruction) + left_min) / self.minutes * _PARTS)
        width = int(max(instruction.buses - 1, 0) * instruction.spacing_s / 60 / self.minutes * _PARTS)
        return range(first - 1, first + min(width + 2, _PARTS - 1))


def empty_way_of(instruction: EncodedInstruction) -> int:
    return 0 if instruction.outbound_from == NONE else 1 if instruction.inbound_from == NONE else NONE
