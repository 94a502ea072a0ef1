"""This module words what several views say of a whole plan, or of one of its lines."""

from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.words import against, counted, minutes


def without_buses(plan: Plan) -> str:
    """The verdict of a plan that has no buses. Only a final plan that looked for some says to send none."""
    if plan.left_to_a_person:
        return "No plan"
    return "No orders yet" if plan.lines_to_come else "Send no buses"


def revision(plan: Plan) -> str:
    """Which revision a printed page belongs to, so that an older page can be told from a newer."""
    text = f"Revision {plan.revision}{', provisional' * plan.provisional}"
    return f"{text}, made {plan.made_at.astimezone(plan.zone):%Y-%m-%d %H:%M}" if plan.made_at else text


def frequency(line: PlanLine) -> str:
    """Such as "every 2.5 min". A line that makes no round trip in steady service has no headway to keep."""
    return f"every {minutes(line.headway_min)} min" if line.runs else "few trips"


def steady_saving(plan: Plan) -> str:
    """How the plan's lines compare with the all-stops shuttle. Empty if they were not compared."""
    if not (shuttle := plan.all_stops):
        return ""
    return (
        f"In steady service, with buses' and riders' time priced together, the plan costs "
        f"{against(shuttle.gain)} the best all-stops shuttle, which has {counted(shuttle.buses, 'bus')} "
        f"and leaves {counted(shuttle.left_over, 'rider')} over."
    )
