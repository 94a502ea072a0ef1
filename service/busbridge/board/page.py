"""This module serves the page at `/`, and the fragment that it polls."""

from typing import Annotated

from fastapi import APIRouter, Depends, Header, Response
from fastapi.responses import HTMLResponse

from busbridge.board.access import CHALLENGE, Access
from busbridge.board.live import TEMPLATES, LiveBoard
from busbridge.board.source import BoardSource
from busbridge.settings.board import BoardSettings


def page_routes(source: BoardSource, settings: BoardSettings, access: Access) -> APIRouter:
    routes = APIRouter()
    live = LiveBoard(source, settings, commands_on=access.commands_on)

    @routes.get("/")
    def page(may_read: Annotated[bool, Depends(access.may_read)]) -> Response:
        template = TEMPLATES.get_template("page.html")
        if may_read:
            return HTMLResponse(template.render(live=live.fragment().html))
        # A browser sends no token when it loads a page, so it gets an empty one whose script does.
        return HTMLResponse(template.render(live=""), 401, CHALLENGE)

    @routes.get("/board/live", dependencies=[Depends(access.require_reader)])
    def fragment(if_none_match: Annotated[str, Header()] = "") -> Response:
        latest = live.fragment()
        if latest.etag in if_none_match:
            return Response(status_code=304, headers={"ETag": latest.etag})
        return HTMLResponse(latest.html, headers={"ETag": latest.etag})

    return routes
