"""This module serves each network's status, and what is needed to put a closure into a command."""

from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import describe
from busbridge.board.choices import Pick, RouteChoice, chosen_closures, route_choices
from busbridge.board.health import Health, health_of
from busbridge.board.source import BoardSource
from busbridge.railway.network.model import Network
from busbridge.settings.board import BoardSettings


class Routes(BaseModel):
    """This answer lists a network's rail routes."""

    routes: list[RouteChoice]


class WordedClosure(BaseModel):
    """This answer gives a closure as a command takes it, and in words."""

    closure: Closure = Field(description="The first of `closures`.")
    closures: tuple[Closure, ...] = Field(description="All that the command should carry.")
    words: str


def network_routes(source: BoardSource, settings: BoardSettings) -> APIRouter:
    routes = APIRouter(tags=["networks"])

    @routes.get("/status")
    def get_status() -> Health:
        """Each network's feed and fleet. A display should warn while `stale` is not null."""
        patience = timedelta(seconds=settings.owner_silent_s)
        return health_of(source.view(), source.networks(), source.now(), patience)

    @routes.get("/networks/{network_id}/routes")
    def list_routes(network_id: str) -> Routes:
        """The rail routes, each with its stations."""
        return Routes(routes=route_choices(known_network(source, network_id)))

    @routes.get("/networks/{network_id}/closure")
    def build_closure(network_id: str, pick: Annotated[Pick, Query()]) -> WordedClosure:
        """Spells out a closure for a command, and changes nothing.

        A segment needs the station ids `first` and `last`; `one_way` closes only that direction, and
        `via` chooses the way round a loop. A closed station needs `first`. `whole_track` closes either for
        every route on that track.
        """
        network = known_network(source, network_id)
        closures = chosen_closures(network, pick)
        return WordedClosure(closure=closures[0], closures=closures, words=describe(closures, network))

    return routes


def known_network(source: BoardSource, network_id: str) -> Network:
    if (network := source.networks().get(network_id)) is None:
        raise HTTPException(404, "This instance has no such network.")
    return network
