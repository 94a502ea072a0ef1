"""This module shows cost, wait and riders left against the size of the fleet."""

from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from busbridge.cli.views.tables import table
from busbridge.errors import InputError
from busbridge.files.characters import one_line
from busbridge.messages.words import counted
from busbridge.planning.sweep import Sweep

_BAR_WIDTH = 22


def show_sweep(out: Console, sweep: Sweep, planned: int) -> None:
    """`planned` is the buses of the plan that was shown."""
    dearest = max(point.expected_cost for point in sweep.points) or 1
    block = "#" if out.options.ascii_only else "█"
    rows = [
        [
            point.fleet,
            point.buses,
            f"{point.mean_wait_min:.1f}",
            f"{point.riders_leaving:,.0f}",
            f"{point.expected_cost:,.0f}",
            block * round(_BAR_WIDTH * point.expected_cost / dearest),
        ]
        for point in sweep.points
    ]
    figures = table(["Fleet", "Used", "Wait min", "Give up", "Expected cost", ""], rows, left=0)
    figures.columns[-1].justify = "left"
    out.print(one_line(f"How many buses? {sweep.title}"), style="bold cyan")
    out.print(figures)
    if any(point.riders_leaving > sweep.points[0].riders_leaving for point in sweep.points):
        out.print(
            "Riders who go another way at once, as more do with no buses, are not counted as giving up."
        )
    out.print(f"Ask for {counted(sweep.ask_for, 'bus')}: more would save under 1%.", style="bold")
    if sweep.ask_for != planned:
        out.print(
            f"The plan above sends {planned}. For other orders, plan again with --buses {sweep.ask_for}."
        )
    out.print()


def plot_sweeps(sweeps: Sequence[Sweep], path: Path) -> None:
    from matplotlib.figure import Figure

    measures = {
        "expected_cost": "Expected cost",
        "mean_wait_min": "Mean wait (min)",
        "riders_leaving": "Riders who give up",
    }
    figure = Figure(figsize=(12, 3.6 * len(sweeps)), layout="constrained")
    for row, sweep in zip(figure.subfigures(len(sweeps), squeeze=False)[:, 0], sweeps, strict=True):
        row.suptitle(one_line(sweep.title), parse_math=False, wrap=True)
        for axes, (measure, label) in zip(row.subplots(1, len(measures)), measures.items(), strict=True):
            axes.plot(
                [p.fleet for p in sweep.points], [getattr(p, measure) for p in sweep.points], marker="o"
            )
            axes.axvline(sweep.ask_for, color="grey", linestyle="--", label=f"ask for {sweep.ask_for}")
            axes.set(xlabel="Buses available", ylabel=label, ylim=(0, None))
            axes.legend()
    try:
        figure.savefig(path)
    except (OSError, ValueError) as error:
        raise InputError(path, str(error)) from error
