"""The riders' routes. They read only bulletins, so they can be served where the board is not."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from fastapi import APIRouter, FastAPI, HTTPException, Response, params
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from busbridge.board.headers import SecurityHeaders
from busbridge.board.riders.page import index_page, station_page
from busbridge.exports.realtime.bulletin import Bulletin
from busbridge.exports.realtime.feeds import MEDIA_TYPE, FeedName
from busbridge.settings.planning import Language

_A_FEED: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {MEDIA_TYPE: {}}}}}


class Bulletins(Protocol):
    """What may be told to one network's riders."""

    def latest(self) -> Bulletin: ...

    def is_current(self) -> bool:
        """False while the plans cannot be read, or nobody is planning for the network."""
        ...

    def feed(self, name: FeedName) -> bytes: ...


def public_app(networks: Mapping[str, Bulletins]) -> FastAPI:
    """An application with the riders' routes and nothing else."""
    app = FastAPI(openapi_url=None)
    add_riders_routes(app, networks)
    app.add_middleware(SecurityHeaders)
    return app


def add_riders_routes(
    app: FastAPI, networks: Mapping[str, Bulletins], guards: Sequence[params.Depends] = ()
) -> None:
    routes = APIRouter(tags=["riders"], dependencies=guards)

    def of(network_id: str) -> Bulletins:
        if network_id not in networks:
            raise HTTPException(404, "There is no such network.")
        return networks[network_id]

    @routes.get("/api/v1/networks/{network_id}/gtfs-rt/{name}.pb", **_A_FEED)
    def riders_feed(network_id: str, name: FeedName) -> Response:
        """GTFS-realtime for riders. An empty feed would restore the trains, so in doubt the answer is 503."""
        if not of(network_id).is_current():
            raise HTTPException(503, "The feed is not up to date.", {"Retry-After": "10"})
        return Response(of(network_id).feed(name), media_type=MEDIA_TYPE)

    @routes.get("/stations/", include_in_schema=False)
    def stations() -> Response:
        return HTMLResponse(index_page({name: each.latest().network for name, each in networks.items()}))

    @routes.get("/stations/{network_id}/{station_id:path}", include_in_schema=False)
    def station(network_id: str, station_id: str, lang: Language | None = None) -> Response:
        bulletin = of(network_id).latest()
        if (station := bulletin.network.station_of.get(station_id)) is None:
            raise HTTPException(404, "There is no such station.")
        languages = (lang,) if lang else bulletin.settings.languages
        return HTMLResponse(station_page(bulletin, station, languages, current=of(network_id).is_current()))

    app.mount("/station-files", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(routes)
