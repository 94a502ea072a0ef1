"""This module holds a steady-state problem together with its solution."""

from dataclasses import dataclass

from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result, Solution


@dataclass(frozen=True)
class SteadyState:
    """These are lines and frequencies with every bus at work, and the problem that they are for."""

    problem: Problem
    result: Result
    packet_size: int
    compared: bool = True
    """There was time to find the all-stops plan, which is `result.standard`."""

    @property
    def buses(self) -> int:
        return packets_of(self.result.best) * self.packet_size

    @property
    def cost(self) -> float:
        return self.result.best.cost.total


def runs_of(solution: Solution) -> dict[str, int]:
    return {line.id: line.runs for line in solution.lines}


def packets_by_line(solution: Solution) -> dict[str, int]:
    return {line.id: line.packets for line in solution.lines}


def packets_of(solution: Solution) -> int:
    return sum(line.packets for line in solution.lines)
