"""The solver benchmark's Markdown tables and plot. `trials` are lists, by problem, method and budget."""

import math
from statistics import median

from matplotlib.figure import Figure

from tests.benchmarks.solver_trial import ALL_STOPS, COLD, PAPER, QUICK_S, SOLVER

SHORT_S, LONG_S = 1, 10


def solver_table(trials, references):
    """The worst seed in every column."""
    header = [
        "problem",
        "all-stops",
        f"at {QUICK_S} s, warm",
        "at 1 s",
        "at 10 s",
        "gap at 10 s",
        "proven",
        "within 1%",
        "time",
        "memory",
    ]
    rows = []
    for name, reference in references.items():
        short, long = trials[name, SOLVER, SHORT_S], trials[name, SOLVER, LONG_S]
        rows.append(
            [
                name,
                f"{long[0].standard_cost / reference - 1:+z.2%}",
                f"{max(trial.quick[1] for trial in long) / reference - 1:+z.2%}",
                *(_excess(some, reference) for some in (short, long)),
                _gap(long),
                f"{sum(trial.optimal for trial in long)} of {len(long)}",
                _time_to_within(long, reference),
                f"{max(trial.seconds for trial in long):.2f} s",
                _memory(long),
            ]
        )
    return _table(header, rows)


def baseline_table(trials, references):
    header = ["problem", "method", "at 1 s", "at 10 s", "gap at 10 s", "within 1%", "memory"]
    rows = []
    for name, reference in references.items():
        for method in (COLD, PAPER):
            if long := trials.get((name, method, LONG_S)):
                costs = [_excess(some, reference) for some in (trials[name, method, SHORT_S], long)]
                rows.append(
                    [name, method, *costs, _gap(long), _time_to_within(long, reference), _memory(long)]
                )
    return _table(header, rows)


def summary(trials):
    ours = [
        (budget, trial) for (_, method, budget), some in trials.items() if method == SOLVER for trial in some
    ]
    overrun = max(trial.seconds - budget for budget, trial in ours)
    mismatch = max(abs(trial.own_cost / trial.cost - 1) for _, trial in ours)
    first = median(trial.trace[0][0] for _, trial in ours)
    return (
        f"Over {len(ours)} solves: the latest ended {overrun:+.2f} s from its budget; the first plan came "
        f"after {first:.2f} s (median); its own cost was at most {mismatch:.4%} from the scorer's. "
        f"The longest solve of {QUICK_S} s took {max(trial.quick[0] for _, trial in ours):.3f} s."
    )


def gaps(trials, names):
    """The worst seed of each problem."""
    each = [
        max(1 - (trial.bound or 0) / trial.cost for trial in trials[name, SOLVER, LONG_S]) for name in names
    ]
    return f"the gap at {LONG_S} s has a median of {median(each):.2%} and a worst of {max(each):.2%}."


def plot(trials, references, path):
    figure = Figure(figsize=(10, 2.3 * math.ceil(len(references) / 3) + 0.5), layout="constrained")
    panels = figure.subplots(
        math.ceil(len(references) / 3), 3, sharex=True, sharey=True, squeeze=False
    ).ravel()
    for panel, (name, reference) in zip(panels, references.items(), strict=False):
        _draw(panel, trials, name, reference)
    for panel in panels[len(references) :]:
        panel.remove()
    drawn = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    figure.legend(drawn.values(), drawn, loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("seconds from a cold start")
    figure.supylabel("cost above the reference, %")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def _draw(panel, trials, name, reference):
    def excess(cost):
        return 100 * (cost / reference - 1)

    for trial in trials[name, SOLVER, LONG_S]:
        seconds, costs = zip(*trial.trace, (trial.seconds, trial.cost), strict=True)
        panel.step(seconds, list(map(excess, costs)), where="post", color="C0", alpha=0.7, label=SOLVER)
    panel.axhline(
        excess(trials[name, SOLVER, LONG_S][0].standard_cost), color="0.4", linestyle=":", label=ALL_STOPS
    )
    for method, style in ((COLD, "C1o"), (PAPER, "C3x")):
        for budget_s in (SHORT_S, LONG_S):
            for trial in trials.get((name, method, budget_s), []):
                if trial.cost:
                    panel.plot(trial.seconds, excess(trial.cost), style, label=method)
    panel.set(title=name, xscale="log", xlim=(0.01, 16))
    panel.set_yscale("symlog", linthresh=1)
    panel.set(ylim=(-2, 400), yticks=[-1, 0, 1, 10, 100], yticklabels=["-1", "0", "1", "10", "100"])
    panel.grid(alpha=0.2)


def _excess(trials, reference):
    if any(trial.cost is None for trial in trials):
        return "no plan"
    return f"{max(trial.cost for trial in trials) / reference - 1:+z.2%}"


def _gap(trials):
    if any(trial.bound is None or trial.cost is None for trial in trials):
        return "none"
    return f"{max(1 - trial.bound / trial.cost for trial in trials):z.2%}"


def _time_to_within(trials, reference):
    times = [
        min((at for at, cost in trial.trace if cost <= 1.01 * reference), default=math.inf)
        for trial in trials
    ]
    return f"{max(times):.2f} s" if max(times) < math.inf else "never"


def _memory(trials):
    return f"{max(trial.memory_mb for trial in trials):.0f} MB"


def _table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
