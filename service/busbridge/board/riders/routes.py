"""This module serves the riders' pages and feeds. They need only bulletins, and so no board."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Protocol

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from busbridge.board.access import CHALLENGE, Access
from busbridge.board.headers import SecurityHeaders
from busbridge.board.riders.page import index_page, locked_page, station_page
from busbridge.exports.realtime.bulletin import Bulletin
from busbridge.exports.realtime.feeds import MEDIA_TYPE, FeedName
from busbridge.settings.board import BoardSettings
from busbridge.settings.planning import Language

_A_FEED: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {MEDIA_TYPE: {}}}}}


class Bulletins(Protocol):
    """This gives what may be told to one network's riders."""

    def latest(self) -> Bulletin: ...

    def is_current(self) -> bool:
        """False while the plans cannot be read, or nobody is planning for the network."""
        ...

    def feed(self, name: FeedName) -> bytes: ...


def public_app(networks: Mapping[str, Bulletins]) -> FastAPI:
    """An application with the riders' routes and nothing else."""
    app = FastAPI(openapi_url=None)
    add_riders_routes(app, networks, Access(BoardSettings()))
    app.add_middleware(SecurityHeaders)
    return app


def add_riders_routes(app: FastAPI, networks: Mapping[str, Bulletins], access: Access) -> None:
    routes, readers_only = APIRouter(tags=["riders"]), [Depends(access.require_reader)]

    def of(network_id: str) -> Bulletins:
        if network_id not in networks:
            raise HTTPException(404, "There is no such network.")
        return networks[network_id]

    @routes.get("/api/v1/networks/{network_id}/gtfs-rt/{name}.pb", dependencies=readers_only, **_A_FEED)
    def riders_feed(network_id: str, name: FeedName) -> Response:
        """GTFS-realtime for riders. An empty feed would restore the trains, so in doubt the answer is 503."""
        if not of(network_id).is_current():
            raise HTTPException(503, "The feed is not up to date.", {"Retry-After": "10"})
        return Response(of(network_id).feed(name), media_type=MEDIA_TYPE)

    @routes.get("/stations/", dependencies=readers_only, include_in_schema=False)
    def stations() -> Response:
        return HTMLResponse(index_page({name: each.latest().network for name, each in networks.items()}))

    @routes.get("/stations/{network_id}/{station_id:path}", include_in_schema=False)
    def station(
        network_id: str,
        station_id: str,
        may_read: Annotated[bool, Depends(access.may_read)],
        lang: Language | None = None,
    ) -> Response:
        if not may_read:
            # A browser sends no token when it follows a link, so it gets an empty page whose script does.
            return HTMLResponse(locked_page(), 401, CHALLENGE)
        bulletin = of(network_id).latest()
        if (station := bulletin.network.station_of.get(station_id)) is None:
            raise HTTPException(404, "There is no such station.")
        languages = (lang,) if lang else bulletin.settings.languages
        return HTMLResponse(station_page(bulletin, station, languages, current=of(network_id).is_current()))

    app.mount("/station-files", StaticFiles(directory=Path(__file__).with_name("static")))
    app.include_router(routes)
