"""This module adds the board and its API to the service's web application."""

import json
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.middleware.body_limit import RequestBodyLimitMiddleware

from busbridge.board.access import Access
from busbridge.board.api.buses import bus_routes
from busbridge.board.api.commands import command_routes
from busbridge.board.api.incidents import incident_routes
from busbridge.board.api.lessons import lesson_routes
from busbridge.board.api.networks import network_routes
from busbridge.board.api.plans import plan_routes
from busbridge.board.guesses import SlowGuesses
from busbridge.board.headers import SecurityHeaders
from busbridge.board.page import page_routes
from busbridge.board.source import BoardSource
from busbridge.errors import InputError
from busbridge.messages.commands import MAX_COMMAND_BYTES
from busbridge.settings.board import BoardSettings


def add_board(app: FastAPI, source: BoardSource, settings: BoardSettings) -> None:
    access = Access(settings)
    of_networks = network_routes(source, settings), bus_routes(source), lesson_routes(source)
    for routes in (plan_routes(source), incident_routes(source, access), *of_networks):
        app.include_router(routes, prefix="/api/v1", dependencies=[Depends(access.require_reader)])
    app.include_router(command_routes(source, access), prefix="/api/v1")
    app.include_router(page_routes(source, settings, access), include_in_schema=False)
    app.mount("/board/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.add_exception_handler(InputError, _refusal)
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_middleware(RequestBodyLimitMiddleware, max_body_size=MAX_COMMAND_BYTES)
    app.add_middleware(SlowGuesses, is_wrong=access.is_wrong)
    app.add_middleware(SecurityHeaders)


def _refusal(_: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"detail": str(error)}, status_code=422)


def _invalid(_: Request, error: Exception) -> Response:
    """FastAPI's own answer repeats the input, and fails on what JSON cannot hold: NaN, half a character."""
    assert isinstance(error, RequestValidationError)
    faults = [{name: fault[name] for name in ("type", "loc", "msg")} for fault in error.errors()[:20]]
    return Response(json.dumps({"detail": faults}), 422, media_type="application/json")
