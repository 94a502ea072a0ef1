"""This module refuses a snapshot that is plainly another network's, as it would end every incident here."""

from collections.abc import Callable, Collection, Sequence

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.errors import InputError
from busbridge.railway.network.model import Network

LEAST_SHARE = 0.5
"""Short ids such as `1` or `101` are in most timetables, so a few that fit prove nothing."""
LEAST_ON_RAIL = 0.1
"""A smaller share of alerts on the rail may be there by chance, unless a route and its stop fit together."""
LEAST_IDS = 3
"""Fewer may be a new stop or route, unless the record's key says otherwise too."""


def check_belongs(
    snapshot: Snapshot, network: Network, read: Callable[[], Sequence[Reading]], keyed_otherwise: bool
) -> None:
    selectors = {selector for alert in snapshot.alerts for selector in alert.selectors}
    known = _places(selectors, network)
    least = 1 if keyed_otherwise or not known else LEAST_IDS
    by_agency = not known and network.agency_ids != {""}
    if by_agency:
        known = {f"agency {s.agency_id}": s.agency_id in network.agency_ids for s in selectors if s.agency_id}
    unknown = sorted(name for name, found in known.items() if not found)
    if len(unknown) < least or sum(known.values()) >= LEAST_SHARE * len(known):
        return
    # A timetable may hold the rail alone while the feed has the buses too, and a profile may map ids.
    readings = zip(snapshot.alerts, read(), strict=True)
    on_rail = [
        alert
        for alert, reading in readings
        if reading.route_ids and (by_agency or _places(alert.selectors, network))
    ]
    fitting = [alert for alert in on_rail if _stops_fit(alert, network)]
    few = len(fitting) < LEAST_ON_RAIL * len(snapshot.alerts)
    by_chance = few and not any(map(_names_route_and_stop, fitting))
    if by_chance or len(fitting) < LEAST_SHARE * len(on_rail):
        some = ", ".join(name[:40] for name in unknown[:3])
        lacks = f"the timetable lacks {len(unknown)} of its {len(known)} ids, such as {some}"
        raise InputError("snapshot", f"a snapshot seems to be another network's: {lacks}")


def _places(selectors: Collection[Selector], network: Network) -> dict[str, bool]:
    """Whether the timetable has each route and stop that is named."""
    routes = (network.routes, network.idle_routes, network.other_route_ids)
    stops = (network.station_of, network.other_stop_ids)
    return {
        f"{kind} {name}": any(name in ids for ids in among)
        for selector in selectors
        for kind, name, among in (("route", selector.route_id, routes), ("stop", selector.stop_id, stops))
        if name
    }


def _names_route_and_stop(alert: Alert) -> bool:
    return any(s.route_id for s in alert.selectors) and any(s.stop_id for s in alert.selectors)


def _stops_fit(alert: Alert, network: Network) -> bool:
    stops = {selector.stop_id for selector in alert.selectors if selector.stop_id}
    return not stops or any(stop in network.station_of for stop in stops)
