"""A situation's problem, given its buses and what others leave of its kerbs."""

import math
from collections.abc import Mapping

from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Problem, Stop


def in_packets(problem: Problem, size: int) -> Problem:
    """The same problem for packets of `size` buses, which cost as much and take as much kerb as they do."""
    if size == 1:
        return problem
    costs = problem.costs
    return problem.model_copy(
        update={
            "costs": costs.model_copy(
                update={"per_packet": costs.per_packet * size, "per_run": costs.per_run * size}
            ),
            "stations": tuple(_for_packets(stop, size) for stop in problem.stations),
        }
    )


def _for_packets(stop: Stop, size: int) -> Stop:
    """A packet longer than the kerb loads in turns."""
    return stop.model_copy(
        update={
            "berths": max(stop.berths // size, 1),
            "dwell_min": stop.dwell_min * math.ceil(size / stop.berths),
            "entry_space": stop.entry_space / size,
            "exit_space": stop.exit_space / size,
        }
    )


def sharing_kerbs(problem: Problem, taken: Mapping[str, float]) -> Problem:
    """`taken` is the share of each station's kerb, and of its waiting room, that other incidents have."""

    def shared(stop: Stop) -> Stop:
        share = min(taken[stop.id], 1)
        return stop.model_copy(
            update={
                "calls_taken": math.ceil(share * call_limit(problem, stop) - 1e-9),
                "max_waiting_passengers": stop.max_waiting_passengers * (1 - share),
            }
        )

    stations = tuple(shared(stop) if taken.get(stop.id) else stop for stop in problem.stations)
    return problem.model_copy(update={"stations": stations})


def already_running(problem: Problem, packets: Mapping[str, int], per_move: float) -> Problem:
    lines = tuple(
        line.model_copy(update={"current_packets": packets[line.id]}) if line.id in packets else line
        for line in problem.lines
    )
    costs = problem.costs.model_copy(update={"per_move": per_move})
    return problem.model_copy(update={"lines": lines, "costs": costs})
