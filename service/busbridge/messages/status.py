"""How a network is doing, as its owner last said."""

from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict


class NetworkStatus(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    version: Literal[1] = 1
    network_id: str
    reported_at: AwareDatetime
    """The owner repeats its status, so an old one means that the network has no working owner."""
    has_feed: bool = True
    """False for a standalone service that plans only what dispatchers declare."""
    feed_heard_at: AwareDatetime | None = None
    """When the last readable snapshot came."""
    feed_stale: bool = False
    buses_available: int = 0
    faults: tuple[str, ...] = ()
    """What a dispatcher should know: an incident that could not be planned, a refused command or file."""
