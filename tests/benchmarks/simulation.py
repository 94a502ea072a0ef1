"""The model against the simulation: python -m tests.benchmarks.simulation [--stress] [CASE ...]

The solver stops by work done and the simulation is seeded, so a busy machine gives the same figures.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.command import BUSBRIDGE
from tests.support.shared import SHARED

MAX_ERROR = 0.10
CLEAR_GAIN = 0.05
DATA = SHARED / "data"
PROBLEMS = {path.stem: path for path in sorted(SHARED.glob("benchmarks/*.json")) if path.stem != "best-known"}
CLOSURES = {
    "Boston": (
        f"""
        gtfs = '{DATA}/mbta/gtfs.zip'
        profile = "mbta"
        fleet.buses = 80
        """,
        ["--alerts", DATA / "mbta/alerts_2024-06-17.pb", "--alert", "575427", "--at", "2024-06-22T12:00"],
    ),
    "BART": (
        f"""
        gtfs = '{DATA}/bart/gtfs_2018.zip'
        demand.file = '{DATA}/bart/Ridership_201806.xlsx'
        demand.codes = '{DATA}/bart/station-names.csv'
        fleet.buses = 100
        """,
        ["--at", "2018-06-13T08:00", *(f"--close={route}:WOAK:EMBR" for route in ("01", "05", "07", "11"))],
    ),
    "Madrid": (
        f"""
        gtfs = '{DATA}/renfe/gtfs_madrid.zip'
        """,
        [
            "--at",
            "2026-03-31T08:00",
            *(f"--close={route}:18000:17000" for route in ("C1", "C2", "C7", "C10")),
        ],
    ),
}
STRESSES = {
    "Road cv 0.3": ["--steady", "--road-cv", 0.3],
    "2 s a boarder": ["--steady", "--boarding-s", 2],
    "First bus": ["--steady", "--first-bus"],
}


def busbridge(*arguments):
    command = [*BUSBRIDGE, *map(str, arguments), "--json"]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def planned(case, folder, work_limit):
    """The problem file and the plan file."""
    folder.mkdir()
    plan = folder / "plan.json"
    if case in PROBLEMS:
        problem, arguments = PROBLEMS[case], ["solve", PROBLEMS[case]]
    else:
        (settings, flags), problem = CLOSURES[case], folder / "problem.json"
        (folder / "busbridge.toml").write_text(settings, encoding="utf-8")
        arguments = ["plan", "--config", folder / "busbridge.toml", "--save-problem", problem, *flags]
    plan.write_text(busbridge(*arguments, "--work-limit", work_limit), encoding="utf-8")
    return problem, plan


def error(outcome):
    minutes = outcome["totals"]["passenger_min"]
    return minutes["model"] / minutes["simulated"] - 1


def gain(report):
    figure = report["gain"]
    return f"{figure['simulated']:.1%} ±{100 * (figure['high'] - figure['simulated']):.1f}"


def steady_row(files):
    report = json.loads(busbridge("simulate", *files, "--steady"))
    minutes = report["plan"]["totals"]["passenger_min"]
    margin = minutes["high"] - minutes["simulated"]
    missed = ["time"] * (abs(error(report["plan"])) > MAX_ERROR)
    missed += ["winner"] * (report["gain"]["model"] > CLEAR_GAIN and report["winner"] != "plan")
    return {
        "Passenger minutes, simulated": f"{minutes['simulated']:,.0f} ±{margin:,.0f}",
        "Model's error": f"{error(report['plan']):+.1%}",
        "For all-stops": f"{error(report['all_stops']):+.1%}",
        "Gain, model": f"{report['gain']['model']:.1%}",
        "Gain, simulated": gain(report),
        "Targets": f"missed: {', '.join(missed)}" if missed else "met",
    }


def stress_row(files):
    """The model's error in the plan's passenger time, and the simulated gain."""
    row = {}
    for name, flags in STRESSES.items():
        report = json.loads(busbridge("simulate", *files, "--replications", 5, *flags))
        row[name] = f"{error(report['plan']):+.1%}, {gain(report)}"
    return row


def print_table(row_for, cases):
    for number, (case, files) in enumerate(cases.items()):
        row = {"Case": case} | row_for(files)
        if not number:
            print("\n|", " | ".join(row), "|\n|" + " --- |" * len(row))
        print("|", " | ".join(row.values()), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*PROBLEMS, *CLOSURES])
    parser.add_argument(
        "--stress", action="store_true", help="also break the model's assumptions, one by one"
    )
    parser.add_argument("--work-limit", type=int, default=1000)
    options = parser.parse_args()
    if not PROBLEMS:
        sys.exit("needs ../shared, which is not part of the repository")
    with tempfile.TemporaryDirectory() as scratch:
        cases = {case: planned(case, Path(scratch, case), options.work_limit) for case in options.cases}
        print_table(steady_row, cases)
        if options.stress:
            print_table(stress_row, cases)


if __name__ == "__main__":
    main()
