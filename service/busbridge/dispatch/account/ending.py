"""This module winds an incident's buses down, so that no rider is left aboard or at a stop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.entries import BusEntry, OutOfDepot
from busbridge.dispatch.account.revising import NEXT_PLAN_WITHIN, SOON, listed_in
from busbridge.dispatch.account.wording import FINISH_THE_TRIP, stand_downs, worded
from busbridge.dispatch.fleet.duties import following
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.clock import clock
from busbridge.messages.plan.model import Departure, Plan, calls_of
from busbridge.messages.plan.revisions import ended
from busbridge.messages.record import IssuedInstruction

_LAST_TRIP_WITHIN = timedelta(minutes=20)
"""Those who queue will have gone to the trains before a later bus comes."""
_WIND_DOWN = (
    "trains are back. Finish this trip, calling at every stop, send those who wait to the trains, "
    "then return to the depot"
)


def wound_down(
    account: Account, plan: Plan, now: datetime, *, trains_back: bool = True, wanted_elsewhere: bool = False
) -> Account:
    """Withdraws every order of the plan's incident, and stands down every bus that was ever called.

    With `trains_back`, each line that is running makes one last trip each way. While the buses are
    `wanted_elsewhere`, they are told nothing until that incident has chosen among them.
    """
    incident_id, zone = str(plan.incident_id), plan.zone
    own = [bus_id for bus_id, entry in account.entries.items() if entry.incident_id == incident_id]
    working = [bus for bus in own if (entry := account.in_force(bus)) and not entry.stood_down_at]
    down = {bus: account.stood_down(bus, plan.revision + 1, now, Observed()) for bus in own}
    asked_for = _asked_for(account, incident_id, now)
    down = {
        bus_id: replace(entry, incident_id=incident_id, called=entry.called or bus_id in asked_for)
        for bus_id, entry in down.items()
    }
    instructions = []
    for bus_id, departure in _last_trips(account, working, now) if trains_back else ():
        turn, entry = following(down[bus_id].line, departure), down[bus_id]
        down[bus_id] = replace(entry, out=OutOfDepot(turn.stop, turn.at, turn.at, entry.line))
        instructions.append(_last_trip(down[bus_id], departure, now, zone))
    last = {bus_id for each in instructions for bus_id in each.bus_ids}
    called = [
        e for bus, e in down.items() if e.called and bus not in last and not account.has_stand_down(bus)
    ]
    lines = {entry.line.code for entry in called}
    action = _WIND_DOWN if trains_back else FINISH_THE_TRIP
    instructions += stand_downs(called, lines, now, zone, action, ending=True)
    if wanted_elsewhere:
        wait = {"waits_until": now + NEXT_PLAN_WITHIN}
        instructions = [i if down[i.bus_ids[0]].borrowed else i.replace(**wait) for i in instructions]
    account = account.noting_letters(now).entered(down.values(), instructions)
    issued = (each for each in account.issued if each.incident_id != incident_id or each.kind != "skip")
    return replace(account, issued=tuple(issued))


def closing_plan(account: Account, previous: Plan, at: datetime, why: str) -> Plan:
    """The ended revision after `previous`. It lists every stand-down that is not marked as passed on."""
    incident_id = str(previous.incident_id)
    owed = [each for each in account.instructions(incident_id) if each.unmarked]
    _, stated = listed_in(previous, [each for each in owed if not each.waits_until], at)
    own = (entry for entry in account.entries.values() if entry.incident_id == incident_id)
    loans = [entry.loan for entry in own if entry.loan and at < entry.loan.back_at]
    waiting = sum(len(each.bus_ids) for each in owed if each.waits_until)
    return ended(previous, at, why, instructions=stated, loans=loans, waiting=waiting)


def _asked_for(account: Account, incident_id: str, now: datetime) -> set[str]:
    """The buses whose calls have been on the board, and so may have been made however lately."""
    calls = (each for each in account.instructions(incident_id) if each.kind in ("call", "borrow", "ready"))
    shown = (each for each in calls if each.kind == "ready" or not each.waits_until)
    return {bus for each in shown if each.due_at <= max(now, each.issued_at + SOON) for bus in each.bus_ids}


def _last_trips(account: Account, bus_ids: Sequence[str], now: datetime) -> Iterator[tuple[str, Departure]]:
    """For each line and way, the next trip of those that call at most stops. Borrowed buses make none."""
    trips: dict[tuple[str, str], list[tuple[int, datetime, str, Departure]]] = {}
    for bus_id in bus_ids:
        entry, duty = account.in_force(bus_id), account.duty(bus_id, now)
        if entry and duty and not entry.borrowed and duty.has_left(now) and duty.has_joined(now):
            for trip in (d for d in duty.departures_left(now)[:1] if d.at <= now + _LAST_TRIP_WITHIN):
                rank = -len(calls_of(duty.line, trip)), trip.at
                trips.setdefault((duty.line.code, trip.direction), []).append((*rank, bus_id, trip))
    return (min(own, key=lambda each: each[:3])[2:] for _, own in sorted(trips.items()))


def _last_trip(entry: BusEntry, trip: Departure, now: datetime, zone: tzinfo) -> IssuedInstruction:
    names = dict(zip(entry.line.stops, entry.line.stop_names, strict=True))
    way = f"{clock(trip.at, zone)} from {names[trip.stop]} to {names[calls_of(entry.line, trip)[-1][0]]}"
    action = (
        f"trains are back, and you are line {entry.line.code}'s last bus. Run the {way}, "
        "take on anyone who still waits, then return to the depot"
    )
    return worded("stand_down", [entry], action, now)
