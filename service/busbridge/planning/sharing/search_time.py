"""This module shares a round's budget among its steps and its incidents. Parts are fractions of the whole."""

import math
from collections.abc import Sequence

from busbridge.planning.budget import Budget
from busbridge.planning.ordering.designs import WRAP_UP_S
from busbridge.planning.ordering.share import IncidentShare

_PROVISIONAL_S = 0.1
_WRITING_S = 0.035
"""Kept back for each incident's plan and its advice, which are written once all have their orders."""


def time_for_provisional(budget: Budget) -> float:
    """The part for all the provisional orders together."""
    return budget.share_of(_PROVISIONAL_S, at_most=0.2)


def time_for_final(budget: Budget, incidents: int) -> float:
    """The part for all the final orders together."""
    return budget.left - budget.share_of(_WRITING_S * incidents, at_most=budget.left / 2, by_clock=True)


def time_to_wrap_up(budget: Budget, incidents: int) -> float:
    """The part that final searches leave unused, so that their orders can be priced."""
    return budget.share_of(WRAP_UP_S * incidents, at_most=1, by_clock=True)


def can_search_again(budget: Budget, incidents: int) -> bool:
    """Whether the time that is left is enough to improve on so many provisional plans.

    What those took beside their searches, the final ones will take again.
    """
    overhead_s = budget.seconds - _PROVISIONAL_S
    return budget.allows(budget.left, max(2 * WRAP_UP_S * incidents, overhead_s))


def time_for(share: IncidentShare, among: Sequence[IncidentShare], part: float) -> float:
    """One incident's part of `part`. It grows slowly with the stake, as even a small problem takes time."""

    def weight(each: IncidentShare) -> float:
        return math.sqrt(each.incident.stake) + 1

    return max(part, 0) * weight(share) / sum(map(weight, among))
