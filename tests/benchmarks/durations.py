"""How often the 10 to 90% range of the time left holds, on years left out of the fit.

python -m tests.benchmarks.durations [--fit]
"""

import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from busbridge.settings.situation import OutageSettings
from busbridge.situation.duration import curves, defaults
from busbridge.situation.duration.estimate import Durations
from tests.support.shared import SHARED

FILES = {"Paris": "ratp_metro", "Singapore": "singapore_mrt", "Toronto": "ttc_subway"}
CAUSES = ("ACCIDENT", "MEDICAL_EMERGENCY", "OTHER_CAUSE", "POLICE_ACTIVITY", "TECHNICAL_PROBLEM")
FEWEST = 30


def outages(source):
    rows = pd.read_csv(SHARED / "data/durations" / f"{FILES[source]}.csv")
    rows = rows[rows.no_service] if "no_service" in rows else rows
    announced = rows.get("first_estimate_min", pd.Series(np.nan, rows.index))
    return pd.DataFrame(
        {
            "year": rows.start.str[:4].astype(int),
            "minutes": rows.duration_min,
            "cause": rows.gtfs_cause.replace("UNKNOWN_CAUSE", ""),
            "announced": announced.where(announced > 0),
        }
    )


def even(rows):
    return rows[rows.year % 2 == 0]


def odd(rows):
    return rows[rows.year % 2 == 1]


def fitted_lengths():
    rows = even(pd.concat([outages("Paris"), outages("Singapore")]))
    groups = {None: rows} | {cause: rows[rows.cause == cause] for cause in CAUSES}
    # A whole minute stands for the minute around it.
    spread = np.linspace(-0.45, 0.45, 10)
    return {
        cause: tuple(np.quantile(group.minutes.to_numpy()[:, None] + spread, curves.SHARES).round(1).tolist())
        for cause, group in groups.items()
    }


def fitted_announcements(lengths):
    """Weight, ratio and spread, by maximum likelihood given that the outage reached ten minutes."""
    rows = even(outages("Paris")).dropna()
    bounds = np.array([rows.minutes - 0.5, rows.minutes + 0.5, np.full(len(rows), curves.SHORTEST_MIN)])
    curve = {cause: curves.through(figures) for cause, figures in lengths.items()}
    untold = np.array(
        [curves.lasting(curve[c or None], at) for c, at in zip(rows.cause, bounds.T, strict=True)]
    ).T

    def misfit(figures):
        weight, ratio, spread = figures
        told = curves.lasting_as_announced(rows.announced.to_numpy(), ratio, spread, bounds)
        before, after, start = weight * told + (1 - weight) * untold
        return -np.log((before - after) / start).sum()

    return tuple(
        minimize(misfit, [0.4, 1, 0.5], bounds=[(0.01, 0.95), (0.3, 3), (0.1, 2)]).x.round(2).tolist()
    )


def from_history(rows):
    with tempfile.TemporaryDirectory() as folder:
        rows[["minutes", "cause"]].to_csv(path := Path(folder) / "history.csv", index=False)
        return Durations(OutageSettings(history=path))


def held(durations, rows, gone=5, announced=False):
    """The share inside the range, and the median's mean error in minutes, of those still out at `gone`."""
    rows = rows[rows.minutes > gone]
    gone += 0.5  # Recorded as longer than `gone`, so longer than this.
    left = cache(lambda cause, end: durations.left(cause or None, gone, end and end - gone, False))
    said = [left(row.cause, row.announced if announced else None) for row in rows.itertuples()]
    soon, median, late = np.array([(s.soon_min, s.median_min, s.late_min) for s in said]).reshape(-1, 3).T
    actual = rows.minutes.to_numpy() - gone
    # A fifth of Toronto's rows say 10, so each counts by the part of its minute that is in the range.
    inside = (np.minimum(late, actual + 0.5) - np.maximum(soon, actual - 0.5)).clip(0)
    return inside, np.abs(median - actual)


def cell(inside, error):
    if len(inside) < FEWEST:
        return "too few"
    share = round(100 * inside.mean())
    return f"{share}%{'' if 75 <= share <= 85 else ' *'} ({error.mean():.0f})"


def report(source):
    rows = outages(source)
    test, middle = odd(rows), rows.year.median()
    fits = {
        "defaults": (Durations(OutageSettings()), test),
        "own history": (from_history(even(rows)), test),
        "50 of its rows": (from_history(even(rows).sample(50, random_state=0)), test),
        f"to {middle:.0f}, on later years": (
            from_history(rows[rows.year <= middle]),
            rows[rows.year > middle],
        ),
    }
    cases = {"all": (lambda r: r, 5, False)}
    cases |= {cause.lower(): (lambda r, c=cause: r[r.cause == c], 5, False) for cause in CAUSES}
    cases |= {f"after {gone} min": (lambda r: r, gone, False) for gone in (15, 30, 60)}
    cases["end announced, ignored"] = (pd.DataFrame.dropna, 5, False)
    cases["end announced, used"] = (pd.DataFrame.dropna, 5, True)
    cases["the same, after 30 min"] = (pd.DataFrame.dropna, 30, True)
    print(f"\n| {source} | outages | {' | '.join(fits)} |\n{'| --- ' * (len(fits) + 2)}|")
    for name, (pick, gone, announced) in cases.items():
        if (count := (pick(test).minutes > gone).sum()) >= FEWEST:
            cells = (cell(*held(fit, pick(on), gone, announced)) for fit, on in fits.values())
            print(f"| {name} | {count:,} | {' | '.join(cells)} |")


def main():
    if "--fit" in sys.argv:
        lengths = fitted_lengths()
        print(*(f"{cause!r}: {figures}," for cause, figures in lengths.items()), sep="\n")
        print(*fitted_announcements(lengths), sep=", ")
        return
    assert fitted_lengths() == defaults.FITTED, "the shipped figures are not those of the even years"
    print("Share inside the range (* outside 75 to 85%), and the median's mean error in minutes.")
    for source in FILES:
        report(source)


if __name__ == "__main__":
    main()
