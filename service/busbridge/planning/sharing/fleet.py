"""This module decides how many buses each incident gets, and in packets of what size."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from busbridge.dispatch.sharing import in_proportion
from busbridge.messages.plan.model import Plan
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.sharing.buses import mean_capacity
from busbridge.planning.sharing.cost_curves import CostCurves
from busbridge.planning.sharing.kerbs import kerbs_of_plan, kerbs_taken
from busbridge.planning.sharing.rooms import room_taken

_TRIAL_S = 0.05
_LEAST_FOR_CURVES_S = 0.3
"""For each incident. With less, the fleet is split by the riders' stakes alone."""
_PACKET_SIZES = (1, 2, 3)


def provisional_shares(
    snapshot: NetworkSnapshot, incidents: Sequence[IncidentProblem]
) -> list[IncidentShare]:
    """Each keeps the buses that it has, and those that no incident has go by the riders' stakes."""
    held = [each.published.fleet_buses if each.published else 0 for each in incidents]
    free = snapshot.free_for(incidents)
    if sum(held) > free:
        held = [0] * len(incidents)
    more = in_proportion([each.stake for each in incidents], free - sum(held))
    counts = zip(incidents, held, more, strict=True)
    return [
        IncidentShare.of(incident, own + extra, snapshot.settings.fleet) for incident, own, extra in counts
    ]


def final_shares(
    snapshot: NetworkSnapshot,
    due: Sequence[IncidentProblem],
    settled: Mapping[str, Plan],
    problems_of: Callable[[Iterable[str]], list[IncidentProblem]],
    budget: Budget,
) -> list[IncidentShare]:
    """The split of least expected cost among the incidents that are `due`.

    Those with `settled` plans join in only if buses are short, or if they were short and some are now free.
    """
    incidents, free = [each for each in due if each.solvable], snapshot.free_for(due)
    rivals = {key: plan for key, plan in settled.items() if plan.fleet_buses or plan.short_of_buses}
    shares = [
        _sized(snapshot, _share(snapshot, each, free, incidents), budget, len(incidents))
        for each in incidents
    ]
    if len(shares) <= 1 and not rivals:
        return shares
    curves = CostCurves(snapshot, budget)
    if hurried := not budget.allows(budget.left / max(len(shares), 1), _LEAST_FOR_CURVES_S):
        spare = free - len(shares)
    else:
        shares = [_tried(share, snapshot.available.size, budget, len(incidents)) for share in shares]
        spare = free - sum(curves.wanted(shares))
    if spare >= 0:
        short = {k for k, p in rivals.items() if p.short_of_buses and p.buses + spare > p.buses_available}
        rivals = {key: plan for key, plan in rivals.items() if key in short and not hurried}
    joining = [each for each in problems_of(rivals) if each.solvable]
    everyone, free = [*incidents, *joining], snapshot.free_for([*due, *joining])
    shares += [_share(snapshot, each, rivals[each.id].fleet_buses, everyone) for each in joining]
    split = in_proportion([each.stake for each in everyone], free) if hurried else curves.split(shares, free)
    return [
        replace(share, buses=buses)
        for share, buses in zip(shares, split, strict=True)
        if share.incident in incidents or spare >= 0 or buses != share.buses
    ]


def _share(
    snapshot: NetworkSnapshot, incident: IncidentProblem, buses: int, everyone: Sequence[IncidentProblem]
) -> IncidentShare:
    """So many buses, with what `everyone` who is being planned and the other plans leave of the rest."""
    share = IncidentShare.of(incident, buses, snapshot.settings.fleet)
    standing = snapshot.plans_beside(everyone)
    return replace(
        share,
        kerbs_taken=kerbs_taken(incident, map(kerbs_of_plan, standing.values()), everyone),
        room_taken=room_taken(incident, standing.values(), everyone),
        bus_capacity=mean_capacity(snapshot, share, buses, standing),
    )


def _sized(snapshot: NetworkSnapshot, share: IncidentShare, budget: Budget, among: int) -> IncidentShare:
    """With the best size of packet, if that is left open; and with a trial, if buses differ in size."""
    previous, available = share.incident.previous, snapshot.available
    if snapshot.settings.fleet.packet_size == "auto" and not (previous and previous.buses):
        part = 0.15 / among / len(_PACKET_SIZES)
        for size in _PACKET_SIZES:
            share = replace(share, packet_size=size).with_trial(share.buses or available.size, budget, part)
        return replace(share, packet_size=min(share.trials, key=lambda trial: trial.cost).packet_size)
    # Roughly how many buses go decides how large they are.
    mixed = len({bus.capacity for bus in available.buses}) > 1
    return _tried(share, share.buses, budget, among) if mixed else share


def _tried(share: IncidentShare, buses: int, budget: Budget, among: int) -> IncidentShare:
    """With one trial, if it has none. The time for trials is divided `among` so many incidents."""
    part = budget.share_of(_TRIAL_S, at_most=0.1 / among)
    return share if share.trials else share.with_trial(buses, budget, part)
