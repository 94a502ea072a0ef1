"""Chooses the columns of the next linear programme: what looks cheapest now, and what served last time."""

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.programme import NOWHERE
from busbridge.solver.riders.flow import ColumnSet, Flow
from busbridge.solver.riders.network import ServiceNetwork
from busbridge.solver.riders.prices import Journeys

NEAR_MIN = 1.0
"""An unused leg stays on offer while it is no more than this dearer than the cheapest."""
NEAR_CORNERS = np.arange(-2, 3)
SPARSE_CORNERS = 4
"""A call that has no prices yet is offered one corner in this many."""


def next_offer(
    instance: Instance, service: ServiceNetwork, journeys: Journeys, like: Flow | None, keep_all: bool = False
) -> ColumnSet:
    return ColumnSet(
        *_legs(instance, service, journeys, like, keep_all),
        *_loads(instance, service, journeys, like, keep_all),
    )


def renumbered(old_keys: Ints, rising_keys: Ints) -> Ints:
    """Where each old key now stands, or NOWHERE."""
    at = np.searchsorted(rising_keys, old_keys)
    return np.where(np.append(rising_keys, -1)[at] == old_keys, at, NOWHERE)


def _legs(
    instance: Instance, service: ServiceNetwork, journeys: Journeys, like: Flow | None, keep_all: bool
) -> tuple[Ints, Ints, Flags]:
    hop, goal = _old_legs(service, journeys, like, keep_all) if like else np.zeros((2, 0), int)
    passed = instance.demand > 0
    passed[service.end[hop], goal] = True
    going_on = journeys.first_hop != NOWHERE
    while True:
        start, new_goal = np.nonzero(passed & going_on)
        new_hop = journeys.first_hop[start, new_goal]
        if passed[service.end[new_hop], new_goal].all():
            break
        passed[service.end[new_hop], new_goal] = True
    other = journeys.first_hop[service.start[hop], goal] != hop
    cheapest = np.arange(len(new_hop) + other.sum()) < len(new_hop)
    return np.append(new_hop, hop[other]), np.append(new_goal, goal[other]), cheapest


def _old_legs(service: ServiceNetwork, journeys: Journeys, like: Flow, keep_all: bool) -> tuple[Ints, Ints]:
    hop = renumbered(like.service.hop_key, service.hop_key)[like.offer.hop]
    hop, goal, riders = (part[hop != NOWHERE] for part in (hop, like.offer.goal, like.riders))
    via_min = journeys.hop_min[hop] + journeys.journey_min[service.end[hop], goal]
    kept = (via_min <= journeys.journey_min[service.start[hop], goal] + NEAR_MIN) | (riders > 0) | keep_all
    return hop[kept], goal[kept]


def _loads(
    instance: Instance, service: ServiceNetwork, journeys: Journeys, like: Flow | None, keep_all: bool
) -> tuple[Ints, Ints]:
    corners = len(instance.curve.load)
    # The last row takes the calls that have gone, which are numbered NOWHERE.
    offered = np.zeros((len(service.calls) + 1, corners), bool)
    near = np.clip(journeys.corner[:, None] + NEAR_CORNERS, 0, corners - 1)
    np.put_along_axis(offered[:-1], near, True, axis=1)
    priced = np.zeros(len(offered), bool)
    if like:
        call = renumbered(like.service.calls, service.calls)[like.offer.call]
        kept = (like.room > 0) | keep_all
        offered[call[kept], like.offer.corner[kept]] = True
        priced[call] = True
    offered[~priced, ::SPARSE_CORNERS] = True
    offered[:, 0] = True
    call, corner = np.nonzero(offered[:-1])
    return call, corner
