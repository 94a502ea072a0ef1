"""Brings a choice of lines or of runs within the limits, by rules of thumb and without an LP."""

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints
from busbridge.solver.encoded.instance import Instance


def admitted(instance: Instance, wanted: Floats, spare: Ints) -> Ints | None:
    """Lines that may run together, in rising order, or None if none are found.

    They are the required ones, enough to serve every stop that must be, and as many of the rest as may run.
    `wanted` is by line: the higher the sooner, and zero for those not asked for. Of these, only the `spare`
    are drawn on.
    """
    asked = np.argsort(-wanted, kind="stable")[: np.count_nonzero(wanted > 0)]
    asked = asked[(instance.max_runs[asked] > 0) & ~instance.required[asked]]
    spare = spare[instance.max_runs[spare] > 0]
    for count in range(min(len(asked), instance.max_lines), -1, -1):
        chosen = np.append(np.flatnonzero(instance.required), asked[:count])
        lines = _serving_all(instance, chosen, np.append(asked[count:], spare))
        if instance.admits(lines):
            return np.sort(lines)
    return None


def trimmed(instance: Instance, lines: Ints, runs: Ints) -> Ints:
    """These runs, raised to the least service and cut back to the other limits; all zero if that fails."""
    fewest: Ints = instance.required[lines].astype(int)
    runs = np.minimum(np.maximum(runs, fewest), instance.max_runs[lines])
    use = instance.kerb_use[lines]
    while (short := runs @ use < instance.least_calls).any():
        help_given = use[:, short].sum(axis=1) * (runs < instance.max_runs[lines])
        if not help_given.any():
            return np.zeros(len(lines), int)
        runs[(help_given / instance.packets_per_run[lines]).argmax()] += 1
    while True:
        calls = runs @ use
        crowded = calls > instance.call_limit
        if not crowded.any() and instance.packets(lines, runs).sum() <= instance.fleet:
            return np.where(instance.allows(lines, runs), runs, 0)
        at_fault = use[:, crowded].any(axis=1) if crowded.any() else True
        may_fall = at_fault & (runs > fewest) & (calls - use >= instance.least_calls).all(axis=1)
        if not may_fall.any():
            return np.zeros(len(lines), int)
        runs[(runs * may_fall).argmax()] -= 1


def repaired(instance: Instance, runs: Ints) -> Ints:
    """By line: runs near to these that keep to every limit, with standard lines added if need be."""
    fitted = np.zeros(instance.lines, int)
    lines = admitted(instance, runs.astype(float), np.flatnonzero(instance.standard))
    if lines is not None:
        fitted[lines] = trimmed(instance, lines, runs[lines])
    return fitted


def least_service(instance: Instance, allowed: Flags) -> Ints:
    """By line: few runs that give the service that the limits demand; all zero if none are found."""
    runs = np.zeros(instance.lines, int)
    for spare in (allowed & instance.standard, allowed):
        lines = admitted(instance, np.zeros(instance.lines), np.flatnonzero(spare))
        if lines is not None and not runs.any():
            runs[lines] = trimmed(instance, lines, runs[lines])
    return runs


def _serving_all(instance: Instance, lines: Ints, spare: Ints) -> Ints:
    """Adds the spare line that serves most of the stops left out, the first of equals, while one helps."""
    while len(spare) and (gained := (instance.kerb_use[spare][:, instance.unserved(lines)] > 0).sum(1)).any():
        lines = np.append(lines, spare[gained.argmax()])
    return lines
