"""Drives, dwells and the like take random times."""

from random import Random

REFERENCE_DRIVE_MIN = 10


def duration(random: Random, mean_min: float, cv: float) -> float:
    """Gamma: fixed when `cv` is 0, exponential when it is 1."""
    if mean_min == 0 or cv < 1e-6:
        return mean_min
    return random.gammavariate(1 / cv**2, mean_min * cv**2)


def drive(random: Random, mean_min: float, road_cv: float) -> float:
    """Two short drives vary as much as one long one, so neither express nor stopping lines are favoured."""
    return duration(random, mean_min, road_cv * (REFERENCE_DRIVE_MIN / mean_min) ** 0.5) if mean_min else 0
