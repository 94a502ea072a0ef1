"""This module has the incidents find their orders in turn, each with what those before it have left."""

from collections.abc import Sequence
from dataclasses import replace

from busbridge.planning.budget import Budget
from busbridge.planning.ordering.orders import IncidentOrders, find_orders
from busbridge.planning.ordering.share import IncidentShare
from busbridge.planning.problems.incident import IncidentProblem, blaming
from busbridge.planning.problems.snapshot import NetworkSnapshot
from busbridge.planning.sharing.buses import BusPools, mean_capacity
from busbridge.planning.sharing.kerbs import kerbs_of_lines, kerbs_of_plan, kerbs_taken
from busbridge.planning.sharing.rooms import room_taken
from busbridge.planning.sharing.search_time import (
    time_for,
    time_for_final,
    time_for_provisional,
    time_to_wrap_up,
)


def orders_in_turn(
    snapshot: NetworkSnapshot,
    shares: Sequence[IncidentShare],
    budget: Budget,
    *,
    idle: Sequence[IncidentProblem] = (),
    starts: Sequence[IncidentOrders] = (),
    provisional: bool = False,
) -> list[IncidentOrders]:
    """Orders for each share. The largest goes last, since each hands on the buses and the time it leaves.

    The `idle` incidents give up whatever they had. Each search goes on from its orders among `starts`.
    """
    part = time_for_provisional(budget) if provisional else time_for_final(budget, len(shares))
    pools, ends_at = BusPools(snapshot, shares, idle), budget.left - part
    everyone = [*(share.incident for share in shares), *idle]
    standing = snapshot.plans_beside(everyone)
    kerbs = [kerbs_of_plan(plan) for plan in standing.values()]
    spare = snapshot.free_for(everyone) - sum(share.buses for share in shares)
    in_turn, done = sorted(shares, key=lambda share: share.buses), list[IncidentOrders]()
    for n, share in enumerate(in_turn):
        incident, most, waiting = share.incident, share.buses + spare, in_turn[n:]
        with blaming(incident.id):
            likely = min(share.trials[-1].buses, most) if share.trials else most
            share = replace(
                share,
                buses=most,
                kerbs_taken=kerbs_taken(incident, kerbs, [each.incident for each in waiting]),
                room_taken=room_taken(incident, standing.values(), everyone),
                bus_capacity=mean_capacity(snapshot, share, likely, standing),
            )
            left = budget.left - ends_at - (0 if provisional else time_to_wrap_up(budget, len(waiting)))
            orders = find_orders(
                snapshot,
                share,
                pools.for_incident(incident, done),
                budget,
                time_for(share, waiting, left),
                start=next((each for each in starts if each.incident is incident), None),
                lent=[loan for each in done for loan in each.loans],
                provisional=provisional,
            )
            kerbs.append(kerbs_of_lines(orders.steady))
        done.append(orders)
        spare = most - (len(orders.by_bus) - len(orders.loans))
    return done
