"""This module finds the fleet's buses in a feed that writes ids otherwise, such as `41|0700` for `700`."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.tracking.vehicles import KEPT, MOST_VEHICLES

_AFTER_OPERATOR = re.compile(r"(.*[|:_/])(.+)")
_AFTER_LETTERS = re.compile(r"(.*[^0-9])([0-9]+)")


class _Spelling(NamedTuple):
    """One way to read an id: as a prefix, which may be empty, and a fleet number."""

    prefix: str
    number: str
    is_operator: bool = False
    """The prefix is set off as an operator's code is. Mere letters may be part of the name: T5 is a tram."""


class _Vehicle(NamedTuple):
    label: str | None
    heard_at: datetime


class FleetIds:
    """This gives each vehicle that it recognises its bus's id for a label, by which all else finds it.

    It remembers the vehicles of earlier snapshots, since a feed may send a few at a time.
    """

    def __init__(self) -> None:
        self._vehicles: dict[str, _Vehicle] = {}

    def labelled(
        self, positions: Sequence[VehiclePosition], fleet: Collection[str], now: datetime
    ) -> list[VehiclePosition]:
        known = list(self._vehicles.items())[-MOST_VEHICLES:]
        self._vehicles = {id_: each for id_, each in known if now - each.heard_at <= KEPT}
        self._vehicles |= {each.id: _Vehicle(each.label, now) for each in positions}
        bus_of = self._recognised(fleet)
        return [each._replace(label=bus_of[each.id]) if each.id in bus_of else each for each in positions]

    def _recognised(self, fleet: Collection[str]) -> dict[str, str]:
        """Bus ids by vehicle id, for those that do not already give theirs exactly."""
        claims = self._claims(fleet)
        # Where two vehicles have one bus's number, their prefixes are what tells vehicles apart.
        telling = {prefix for own in claims.values() if len(own) > 1 for prefix in own.values()} - {""}
        bus_of = {}
        for bus_id, own in claims.items():
            ids = [id_ for id_, prefix in own.items() if prefix not in telling]
            if len(ids) == 1 and bus_id not in (ids[0], self._vehicles[ids[0]].label):
                bus_of[ids[0]] = bus_id
        return bus_of

    def _claims(self, fleet: Collection[str]) -> dict[str, dict[str, str]]:
        """By bus id, the vehicles that may be that bus, each with the prefix that would be dropped."""
        buses = _by_number(fleet)
        usual = Counter(_spellings(id_)[-1].prefix for id_ in self._vehicles).most_common(1)
        claims: dict[str, dict[str, str]] = defaultdict(dict)
        for id_, vehicle in self._vehicles.items():
            names = (id_, vehicle.label or id_)
            fits = [(name, "") for name in names if name in fleet] or [
                (bus_id, each.prefix)
                for name in names
                for each in _spellings(name)
                if (bus_id := buses.get((each.number, bool(each.prefix))))
                and (each.is_operator or each.prefix in ("", usual[0][0]))
            ]
            if len({bus_id for bus_id, _ in fits}) == 1:
                claims[fits[0][0]][id_] = min((prefix for _, prefix in fits), key=len)
        return claims


def _by_number(fleet: Collection[str]) -> dict[tuple[str, bool], str]:
    """Bus ids by a vehicle's number and whether it has a prefix. A number that two buses share is left out.

    The fleet's own operator code is dropped only for a vehicle with none: `41|700` is not `42|700`.
    """
    buses = defaultdict(set)
    for bus_id in fleet:
        whole, *parts = _spellings(bus_id)
        for key in ((whole.number, True), *((x.number, False) for x in (whole, *parts) if _is_sure(x))):
            buses[key].add(bus_id)
    return {key: own.pop() for key, own in buses.items() if len(own) == 1}


def _is_sure(spelling: _Spelling) -> bool:
    return spelling.is_operator or not spelling.prefix


@lru_cache(maxsize=2**14)
def _spellings(name: str) -> tuple[_Spelling, ...]:
    """The whole name first, and the shortest number last."""
    found = [_Spelling("", _bare(name))]
    for pattern in (_AFTER_OPERATOR, _AFTER_LETTERS):
        if parts := pattern.fullmatch(name):
            found.append(_Spelling(parts[1], _bare(parts[2]), pattern is _AFTER_OPERATOR))
    return tuple(found)


def _bare(number: str) -> str:
    return (number.lstrip("0") or "0") if number.isdecimal() else number.casefold()
