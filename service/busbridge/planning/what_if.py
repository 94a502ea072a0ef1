"""A closure that somebody supposes, with no alert behind it."""

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.model import Reading
from busbridge.errors import InputError
from busbridge.railway.network.lookup import StationLookup, words_of
from busbridge.railway.network.model import Network

_SOURCE = "--close"


def supposed_closure(network: Network, text: str) -> Reading:
    """`ROUTE:FROM:TO` by ids or names; `ROUTE|FROM|TO` where those hold colons."""
    parts = [part.strip() for part in text.split("|" if "|" in text else ":")]
    if len(parts) != 3:
        raise InputError(_SOURCE, f"{text!r} is not ROUTE:FROM:TO")
    routes = _routes(network, parts[0])
    served = {station for p in network.patterns if p.route_id in routes for station in p.stations}
    first, last = (_station(network, name, served) for name in parts[1:])
    closure = closure_between(network, routes[0], first, last)
    return Reading(
        alert_id=text, verdict="closure", reason="supposed", basis="dispatcher", closures=(closure,)
    )


def _routes(network: Network, name: str) -> list[str]:
    if name in network.routes:
        return [name]
    wanted = "".join(words_of(name))
    routes = network.routes.values()
    found = [r.id for r in routes if wanted in ("".join(words_of(n)) for n in (r.id, r.name, r.long_name))]
    if not found:
        names = ", ".join(sorted({route.name for route in routes}))
        raise InputError(_SOURCE, f"the timetable has no rail route {name!r}; it has {names}")
    return found


def _station(network: Network, name: str, served: set[str]) -> str:
    """Of stations with one name, the one on the route. Part of a name will do if it fits just one there."""
    lookup, words = StationLookup(network), set(words_of(name))
    fitting = lookup.matches(name) or [s for s in served if words <= set(words_of(network.stations[s].name))]
    on_route = [station for station in fitting if station in served]
    return on_route[0] if len(on_route) == 1 else lookup.one(name, _SOURCE)
