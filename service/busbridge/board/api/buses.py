"""This module answers requests for where the buses are."""

from fastapi import APIRouter
from pydantic import AwareDatetime, BaseModel, Field

from busbridge.board.api.networks import known_network
from busbridge.board.source import BoardSource
from busbridge.dispatch.tracking.report import BusReport, bus_reports


class Buses(BaseModel):
    """This answer lists a network's buses, with the state of their positions' feed."""

    buses: list[BusReport]
    heard_at: AwareDatetime | None = Field(description="When positions last came. Null: they never have.")
    fault: str | None = Field(
        description="What has gone wrong with their feed since, or that it names no bus of the fleet."
    )


def bus_routes(source: BoardSource) -> APIRouter:
    routes = APIRouter(tags=["networks"])

    @routes.get("/networks/{network_id}/buses")
    def list_buses(network_id: str) -> Buses:
        """Each bus that has an order, and any other of the fleet that has been heard."""
        known_network(source, network_id)
        picture = source.picture(network_id)
        plans = source.view().active_plans(network_id)
        return Buses(
            buses=bus_reports(plans, picture, source.now()),
            heard_at=picture.heard_at,
            fault=picture.fault or picture.mismatch,
        )

    return routes
