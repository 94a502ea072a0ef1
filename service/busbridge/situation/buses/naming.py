"""This module names lines. An id depends on the stops alone, so it lasts from plan to plan."""

import hashlib
import re
from collections import Counter
from collections.abc import Container, Mapping
from functools import lru_cache

from busbridge.messages.words import listed
from busbridge.railway.network.lookup import routes_at, words_of
from busbridge.railway.network.model import Network
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.rules import Rules, Stops

_SYMBOLS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"
"""None that is mistaken for another on paper."""
_SYMBOL_OF_BYTE = (_SYMBOLS * (256 // len(_SYMBOLS))).encode()
_TOWN = re.compile(r"^\w+-(?=\w)")
"""As in Madrid-Atocha."""


def facing(stops: Stops) -> Stops:
    """The same way round however the closure was written, so that `outbound` keeps its meaning."""
    return min(stops, stops[::-1])


def line_id(stops: Stops, rules: Rules, taken: Container[str]) -> str:
    """Such as `NOR-OAK-7K2`: its two ends, and a code for all its stops."""
    prefix = _prefix(rules.name(stops[0])) + _prefix(rules.name(stops[-1]))
    code = hashlib.sha256("\0".join(stops).encode()).digest().translate(_SYMBOL_OF_BYTE).decode()
    return next(prefix + code[:k] for k in range(3, len(code)) if prefix + code[:k] not in taken)


def station_names(stations: Stops, network: Network) -> dict[str, str]:
    """Namesakes among them are told apart by their routes, as in "23 St (F/M)", or else by their ids."""
    names = {station: network.stations[station].name for station in stations}
    by_routes = {s: f"{names[s]} ({routes_at(network, s)})" for s in _namesakes(names)}
    return names | by_routes | {s: f"{names[s]} ({s})" for s in _namesakes(by_routes)}


def line_name(stops: Stops, bridge: Bridge, names: Mapping[str, str]) -> str:
    said = [names[stop] for stop in stops]
    ends = f"{said[0]} – {said[-1]}"
    ways = [way for corridor in bridge.corridors for way in (corridor, corridor[::-1])]
    if stops in ways:
        twin = sum((way[0], way[-1]) == (stops[0], stops[-1]) for way in ways) > 1
        return f"All stops {ends}{_via([said[len(said) // 2]]) if twin and stops[2:] else ''}"
    if _unbroken(stops, ways):
        return f"Short turn {ends}"
    kind = "Feeder" if set(stops) - set(bridge.bridged) else "Limited" if stops[2:] else "Express"
    if len(stops) > 4 and _unbroken(stops[:-1], ways):
        return f"{kind} {ends}, all stops to {said[-2]}"
    if len(stops) > 4 and _unbroken(stops[1:], ways):
        return f"{kind} {ends}, all stops from {said[1]}"
    return f"{kind} {ends}{_via(said[1:-1])}"


@lru_cache(maxsize=1024)
def _prefix(station_name: str) -> str:
    letters = "".join(words_of(_TOWN.sub("", station_name)))[:3].upper()
    return f"{letters}-" if letters and letters.isascii() else ""


def _namesakes(names: Mapping[str, str]) -> list[str]:
    uses = Counter(map(words_of, names.values()))
    return [station for station, name in names.items() if uses[words_of(name)] > 1]


def _unbroken(stops: Stops, ways: list[Stops]) -> bool:
    return any(stops[0] in way and way[way.index(stops[0]) :][: len(stops)] == stops for way in ways)


def _via(names: list[str]) -> str:
    return f" via {listed(names, most=4)}" if names else ""
