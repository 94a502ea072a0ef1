"""This module tells a dispatcher of the other routes on a closed stretch."""

from collections.abc import Iterable, Iterator, Sequence

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.other_routes import OtherRoutes
from busbridge.alerts.closures.words import route_names
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.words import listed
from busbridge.railway.network.model import Network, Service


class StillRunning:
    """These are the routes that still use the closures' track, given `others`, the other incidents'."""

    def __init__(
        self, network: Network, closures: Sequence[Closure], others: Sequence[Closure], service: Service
    ) -> None:
        self._network = network
        self._own = self._names(route_id for closure in closures for route_id in closure.route_ids)
        routes, closed = OtherRoutes(network, service.trains_per_hour), [*closures, *others]
        shares = [s for c in closures if c.kind != "station_closed" for s in routes.shares(c, closed)]
        stations = [s for c in closures if c.kind == "station_closed" for s in routes.left_open(c, closed)]
        self._on_track = self._names(share.pattern.route_id for share in shares if share.same_track)
        beside = self._names(share.pattern.route_id for share in shares if not share.same_track)
        self._beside = [name for name in beside if name not in self._on_track]
        self._calling = self._names(route_id for closure in stations for route_id in closure.route_ids)

    def assumptions(self) -> Iterator[Assumption]:
        texts = (
            (self._on_track, "use the same track, and are taken to keep running. If not, close them too."),
            (self._beside, "run alongside from other platforms, and are taken to keep running."),
            (self._calling, "use the same platforms, and are taken to call. If not, close them too."),
        )
        for names, what in texts:
            if names:
                yield Assumption(topic="closure", text=f"{listed(names, most=12)} trains {what}")

    def none_to_replace(self, until: str) -> str:
        """Why a closure needs no buses while its routes do not run. `until` is such as "until 05:10"."""
        if not (running := self._on_track or self._calling):
            return f"No trains would run here {until}, so there are none to replace."
        return (
            f"No {listed(self._own)} trains would run here {until}, so there are none to replace."
            f" {listed(running, most=12)} trains do run here: close them too if they are stopped."
        )

    def _names(self, route_ids: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(route_names([route_id], self._network) for route_id in route_ids))
