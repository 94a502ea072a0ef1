"""Small invented problems for the simulator, routed by hand so that the solver plays no part."""

from itertools import permutations

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.lines.study import PlayableLines
from busbridge.simulation.study import study
from busbridge.solver.problem.model import Problem, Stop
from busbridge.solver.problem.solution import Call, ChosenLine, CostParts, RiderLeg, Riders, Solution

KERB = {
    "berths": 4,
    "dwell_min": 1,
    "entry_space": 12,
    "exit_space": 4,
    "max_entry_wait_min": 0.3,
    "max_exit_wait_min": 0,
    "max_waiting_passengers": 900,
}


def stop(name="A", **changes):
    return Stop(id=name, **KERB | changes)


def street(demand, give_up_min=10_000, **changes):
    """A, B and C, five minutes' drive from one to the next. A line is named by its stops."""
    pairs = list(permutations("ABC", 2))
    drive_min, give_up = {name: {} for name in "ABC"}, {name: {} for name in "ABC"}
    for start, end in pairs:
        drive_min[start][end] = 5 * abs(ord(start) - ord(end))
        give_up[start][end] = give_up_min
    fields = {
        "horizon_min": 60,
        "packets": 12,
        "packet_capacity": 80,
        "max_runs_per_hour": 30,
        "headway_cv": 0.3,
        "layover_min": 3,
        "costs": {"per_packet": 60, "per_run": 10, "per_passenger_min": 0.2},
        "stations": [stop(name) for name in "ABC"],
        "lines": [
            {"id": name, "stops": list(name), "standard": name == "ABC"} for name in ("ABC", "AB", "BC", "AC")
        ],
        "drive_min": drive_min,
        "give_up_min": give_up,
        "demand": demand,
    }
    return Problem(**fields | changes)


def line(name, runs, packets):
    calls = tuple(Call(stop, 0, 0, 0) for stop in name + name[-2:0:-1])
    return ChosenLine(name, packets, runs, cycle_min=0, calls=calls)


def leg(start, end, by, destination=None, riders=1):
    """`by` is a line, or another mode."""
    mode, line_id = (by, None) if by.islower() else ("bus", by)
    return RiderLeg(destination or end, start, end, mode, line_id, riders)


def service(lines, legs, starts=None):
    solution = Solution(tuple(lines), tuple(legs), Riders(0, 0, 0, 0), CostParts(*[0] * 8))
    return PlayableLines(solution, dict.fromkeys("ABC", 0), starts)


def play(problem, played, **conditions):
    """On empty roads, unless told otherwise."""
    usual = {"road_cv": 0, "replications": 4, "warm_up_min": 60, "measure_min": 600}
    return study(problem, played, played, Conditions(**usual | conditions)).plan


def street_outage(demand, give_up_min=10_000, street_changes=None, **changes):
    """The street for an hour from noon. Trains take 2 min, and the depot is 10 from every station."""
    outage = {
        "starts_at": "2026-03-02T12:00:00Z",
        "max_lines": 4,
        "endings": [{"after_min": 60, "probability": 1}],
        "depots": [{"id": "Yard", "buses": 12, "capacity": 80, "reach_min": dict.fromkeys("ABC", 10)}],
        "train_min": {start: dict.fromkeys("ABC", 2) for start in "ABC"},
    }
    return street(demand, give_up_min, outage=outage | changes, **street_changes or {})
