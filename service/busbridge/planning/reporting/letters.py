"""This module gives a plan's lines their letters, so that no letter means two things to a driver."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from busbridge.messages.plan.codes import with_codes
from busbridge.messages.plan.model import PlanLine
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.planning.problems.snapshot import NetworkSnapshot


def letters_in_use(snapshot: NetworkSnapshot) -> set[str]:
    """The letters that no new line may have. Those of the railway's lines would mislead riders."""
    codes = {line.code for plan in snapshot.published.values() for line in plan.lines}
    codes |= {line.code for _, line in snapshot.where.account.lines_on_show(snapshot.at)}
    return codes | {route.name.upper() for route in snapshot.network.routes.values()}


def with_letters(
    snapshot: NetworkSnapshot, incident: IncidentProblem, lines: Sequence[PlanLine], in_use: Collection[str]
) -> list[PlanLine]:
    """A line that stays keeps its letter. A new one gets the first that is free, or that nobody has heard."""
    before, staying = _lettered(snapshot, incident), {line.id for line in lines}
    free = _never_passed_on(snapshot, incident) - {line.code for line in before if line.id in staying}
    return with_codes(lines, [line for line in before if line.code not in free], {*in_use} - free)


def _lettered(snapshot: NetworkSnapshot, incident: IncidentProblem) -> list[PlanLine]:
    """The lines that already have letters, under the ids that they now have. Later ones take precedence."""
    plans = filter(None, (incident.published, snapshot.published.get(incident.id)))
    running = [line for plan in plans for line in plan.lines]
    in_use = {line.code for plan in snapshot.published.values() for line in plan.lines}
    shown = snapshot.where.account.lines_on_show(snapshot.at)
    gone = {line.code: line for key, line in shown if key == incident.id and line.code not in in_use}
    lines = {line.code: line for line in (*gone.values(), *running)}
    same_stops_last = sorted(lines.values(), key=lambda line: (line in running, line.id in incident.stops_of))
    return [line.replace(id=incident.successor(line) or line.id) for line in same_stops_last]


def _never_passed_on(snapshot: NetworkSnapshot, incident: IncidentProblem) -> set[str]:
    """The letters of its provisional plan whose instructions are all still held back, and unmarked."""
    plan, account_now = snapshot.published.get(incident.id), snapshot.request.account_now
    if not (plan and plan.provisional):
        return set()
    account = account_now() if account_now else snapshot.where.account
    held_back = account.held_back
    heard = {bus: e.earlier or e for bus, e in account.entries.items() if e.earlier or bus not in held_back}
    shown = {line.code for _, line in replace(account, entries=heard).lines_on_show(snapshot.at)}
    return {line.code for line in plan.lines} - shown
