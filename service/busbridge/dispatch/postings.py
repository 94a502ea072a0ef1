"""Which bus works which line, and from which end."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from busbridge.dispatch.balance import even_out
from busbridge.dispatch.fleet.model import Bus
from busbridge.dispatch.fleet.packets import Packet, form_packets
from busbridge.dispatch.fleet.whereabouts import Duty, Whereabouts
from busbridge.messages.plan.model import Departure, Direction, PlanLine

PULL_IN = timedelta(minutes=1)
"""A joining bus is called for just before it is due out: one that came sooner would block the kerb."""

_STAY_BONUS_MIN = 1e5
"""Outweighs any drive, so that an incident uses the buses it has before it calls for others."""
_ROOM_BONUS_MIN = 1e-5
"""For each place on a bus: of two that arrive together, the larger goes."""


@dataclass(frozen=True)
class Need:
    """The lines of one incident."""

    incident_id: str
    lines: Sequence[PlanLine]
    packet_size: int
    starts_at: datetime


@dataclass(frozen=True)
class Posting:
    """A packet on a line."""

    line_id: str
    buses: Packet
    earliest: Departure
    drives: tuple[timedelta, ...] | None
    """Each bus's drive to the line; None for a packet that has set out for it already."""


@dataclass(frozen=True)
class _Opening:
    line_id: str
    stop: str
    direction: Direction


_Journeys = Mapping[tuple[str, str], tuple[datetime, timedelta]]


def dispatch(needs: Sequence[Need], buses: Sequence[Bus], where: Whereabouts) -> dict[str, list[Posting]]:
    """Packets keep their lines where they can. The rest are placed for the least total time to arrive.

    An incident either gives buses up or takes them on, never both. So if those that shrink are published
    first, no bus is ever in two plans.
    """
    postings = {need.incident_id: _kept(need, buses, where) for need in needs}
    openings = {need.incident_id: _openings(need, postings[need.incident_id]) for need in needs}
    placed = {bus.id for kept in postings.values() for posting in kept for bus in posting.buses}
    loose = [bus for bus in buses if bus.id not in placed]
    journeys = where.journeys(loose, (opening.stop for each in openings.values() for opening in each))
    drafted = _draft(needs, openings, loose, journeys, where)
    for need in needs:
        key = need.incident_id
        postings[key] += _post(need, openings[key], drafted[key], postings[key], journeys, where.at)
    return postings


def _kept(need: Need, buses: Sequence[Bus], where: Whereabouts) -> list[Posting]:
    """Whole packets whose line still runs. If it needs fewer, those already on the road stay."""
    packets: dict[tuple[str, int, bool], list[Bus]] = defaultdict(list)
    for bus in buses:
        if (duty := where.duties.get(bus.id)) and duty.incident_id == need.incident_id:
            packets[duty.line.id, duty.order.packet, duty.provisional].append(bus)
    kept = []
    for line in need.lines:
        whole = [
            (where.duties[packet[0].id], tuple(packet))
            for (line_id, *_), packet in packets.items()
            if line_id == line.id and len(packet) == need.packet_size
        ]
        whole = [(duty, packet) for duty, packet in whole if duty.line.stops == line.stops]
        whole.sort(key=lambda pair: (not pair[0].has_left(where.at), pair[0].next_departure(where.at).at))
        kept += [_staying(need, duty, packet, where) for duty, packet in whole[: line.packets]]
    return kept


def _staying(need: Need, duty: Duty, packet: Packet, where: Whereabouts) -> Posting:
    """A packet that has not set out yet can be called for sooner than it was."""
    planned = duty.next_departure(where.at)
    if any(where.duties[bus.id].has_left(where.at) for bus in packet):
        return Posting(duty.line.id, packet, planned, None)
    arrivals, drives = zip(*where.journeys(packet, [planned.stop]).values(), strict=True)
    at = max(min(planned.at, max(arrivals) + PULL_IN), need.starts_at)
    return Posting(duty.line.id, packet, planned.model_copy(update={"at": at}), drives)


def _openings(need: Need, kept: Sequence[Posting]) -> list[_Opening]:
    """Riders wait at both ends of a line, so packets join it from both in equal numbers."""
    openings = []
    for line in need.lines:
        ends = _Opening(line.id, line.stops[0], "outbound"), _Opening(line.id, line.stops[-1], "inbound")
        served = Counter(posting.earliest.direction for posting in kept if posting.line_id == line.id)
        for _ in range(line.packets - served.total()):
            openings.append(min(ends, key=lambda end: served[end.direction]))
            served[openings[-1].direction] += 1
    return openings


def _draft(
    needs: Sequence[Need],
    openings: Mapping[str, list[_Opening]],
    loose: Sequence[Bus],
    journeys: _Journeys,
    where: Whereabouts,
) -> dict[str, list[Bus]]:
    """The buses that join each incident's lines."""
    holders = [duty.incident_id if (duty := where.duties.get(bus.id)) else None for bus in loose]
    growing = {
        n.incident_id
        for n in needs
        if len(openings[n.incident_id]) * n.packet_size > holders.count(n.incident_id)
    }
    seats = [(n.incident_id, o.stop) for n in needs for o in openings[n.incident_id] * n.packet_size]
    column = {}
    for key, stop in set(seats):
        minutes = np.array([_minutes(journeys[bus.id, stop][0], where.at) for bus in loose])
        minutes -= _ROOM_BONUS_MIN * np.array([bus.capacity for bus in loose])
        own = np.array([holder == key for holder in holders])
        spare = np.array([h is None or (key in growing and h not in growing) for h in holders])
        column[key, stop] = np.where(own, minutes - _STAY_BONUS_MIN, np.where(spare, minutes, np.inf))
    drafted: dict[str, list[Bus]] = defaultdict(list)
    for seat, bus in _matched(np.array([column[seat] for seat in seats]), len(seats)):
        drafted[seats[seat][0]].append(loose[bus])
    return drafted


def _post(
    need: Need,
    openings: Sequence[_Opening],
    buses: Sequence[Bus],
    kept: Sequence[Posting],
    journeys: _Journeys,
    at: datetime,
) -> list[Posting]:
    packets = form_packets(
        sorted(buses, key=lambda bus: bus.depot.name if bus.depot else ""), need.packet_size
    )
    arrivals = [[max(journeys[bus.id, o.stop][0] for bus in packet) for packet in packets] for o in openings]
    minutes = np.array([[_minutes(arrival, at) for arrival in row] for row in arrivals])
    chosen = even_out(
        [packet for _, packet in _matched(minutes, len(openings))],
        [opening.line_id for opening in openings],
        [sum(bus.capacity for bus in packet) for packet in packets],
        [(posting.line_id, sum(bus.capacity for bus in posting.buses)) for posting in kept],
        minutes,
    )
    return [
        Posting(
            opening.line_id,
            packets[packet],
            Departure(
                at=max(row[packet] + PULL_IN, need.starts_at), stop=opening.stop, direction=opening.direction
            ),
            tuple(journeys[bus.id, opening.stop][1] for bus in packets[packet]),
        )
        for opening, row, packet in zip(openings, arrivals, chosen, strict=True)
    ]


def _matched(costs: NDArray[np.float64], rows: int) -> list[tuple[int, int]]:
    """The cheapest column for each row, none used twice."""
    pairs = list(zip(*linear_sum_assignment(costs), strict=True)) if rows else []
    if len(pairs) < rows:
        raise ValueError(f"{rows} buses are needed and {len(pairs)} are free")
    return pairs


def _minutes(moment: datetime, since: datetime) -> float:
    return (moment - since).total_seconds() / 60
