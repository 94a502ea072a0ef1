"""What it takes to change a working bus's order when nothing has happened.

A revision guesses at the queues and at who is aboard, and tunes the orders to its guess. So it always finds
savings, of up to a tenth, and in simulation they do not come about.
"""

from dataclasses import replace

from busbridge.dispatch.search.case import Case
from busbridge.dispatch.timetable import Record, record_of
from busbridge.planning.design.job import Job
from busbridge.planning.design.scene import Scene

_DOUBT = 0.1
"""A smaller share of the cost may be saved on paper only."""
_TRIES, _IN_EACH_TRY = 10, 1 / 30
"""At sending buses home; and the share of them."""
_GOING_HOME = 1 / 3
"""Of `move_penalty`. The whole of it can be more than an empty bus costs until trains return."""


def steadied(scene: Scene, job: Job, case: Case) -> Case:
    """A change must then save as much as the average bus does, unless the bus can be spared."""
    if not (job.move_penalty and _is_routine(scene, job, case)):
        return case
    in_force = record_of(case, case.in_force()[0])
    working = {n for n, unit in enumerate(case.units) if unit.was and unit.on_road}
    worth, spare = (case.idle_cost - in_force.cost) / in_force.units, _spare(in_force, working)
    units = list(case.units)
    for n in working:
        usual = units[n].move_cost
        units[n] = replace(units[n], move_cost=_GOING_HOME * usual if n in spare else max(usual, worth))
    return case.with_units(units, case.terms.max_buses)


def _is_routine(scene: Scene, job: Job, case: Case) -> bool:
    """The last plan was made for this closure, these choices and these roads, and keeps all its buses."""
    plan = job.previous
    if not (plan and case.in_force() and scene.available.has_all(plan)):
        return False
    made_for = plan.closures, plan.steering, plan.road_factor
    same = made_for == (job.situation.closures, job.steering, scene.road_factor(job.id))
    return same and plan.buses <= case.terms.max_buses * case.packet_size


def _spare(in_force: Record, working: set[int]) -> set[int]:
    """Of those that carry the fewest, the ones that it would clearly pay to send home, as after the peak."""
    case, carried, cost = in_force.case, in_force.days[0].carried, in_force.cost
    orders, spare = case.decoded(in_force.orders), set[int]()
    going_on = sorted((n for n in working if (o := orders[n]) and not o.trips), key=lambda n: carried[n])
    size = max(round(_IN_EACH_TRY * len(going_on)), 1)
    for first in range(0, len(going_on), size)[:_TRIES]:
        group = set(going_on[first : first + size])
        fewer = record_of(case, case.encoded(None if n in spare | group else o for n, o in enumerate(orders)))
        if cost - fewer.cost > _GOING_HOME * sum(case.units[n].move_cost for n in group):
            spare, cost = spare | group, fewer.cost
    return spare if cost < (1 - _DOUBT) * in_force.cost else set()
