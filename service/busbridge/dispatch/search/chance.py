"""Random numbers that are the same compiled and interpreted: Park and Miller's generator."""

from busbridge.solver.native.arrays import Ints1

MODULUS = 2**31 - 1


def uniform(seed: Ints1) -> float:
    """Above 0 and below 1."""
    seed[0] = seed[0] * 48271 % MODULUS
    return float(seed[0] / MODULUS)


def below(seed: Ints1, count: int) -> int:
    return int(uniform(seed) * count)


def early(seed: Ints1, count: int) -> int:
    """A place in a list, most often near its head."""
    chance = uniform(seed)
    return int(chance * chance * chance * count)
