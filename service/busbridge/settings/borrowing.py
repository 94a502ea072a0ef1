"""This module defines the settings for taking buses off regular routes."""

from typing import Literal

from pydantic import Field

from busbridge.files.tables.options import Columns, CountOptions, WhenColumn
from busbridge.settings.base import FilePath, Section


class BorrowingSettings(CountOptions, Section):
    """These settings say whether regular routes may lend buses, and what protects their riders."""

    enabled: bool = False
    """Let plans take buses off regular routes, on top of the fleet."""
    gtfs: FilePath | None = None
    """The buses' timetable. Unset: the one that has the trains."""
    agencies: tuple[str, ...] = ()
    """Ids or names of the agencies in that timetable whose buses may be taken. Unset: all."""
    protected_routes: tuple[str, ...] = ()
    """Ids or names of routes that never lose a trip."""
    max_share: float = Field(default=0.2, gt=0, le=1)
    """The most of one route's buses that may be away at once, rounded down."""
    max_headway_min: float = Field(default=30, gt=0, le=240)
    """No trip is cancelled if that leaves a longer gap at any of its stops."""
    set_down_wait_min: float = Field(default=10, ge=0, le=60)
    """A bus may set its riders down if one with room for them follows this soon. 0: it ends its trip."""
    max_buses: int = Field(default=100, ge=1, le=500)
    """The most that may be away at once, over all routes and incidents."""
    ridership: FilePath | None = None
    """Boardings by route, for a day or by hour: CSV or xlsx."""
    columns: Columns[Literal["route", "boardings", WhenColumn]] = {}
    """The heading, or position from 1, of its `route`, `boardings` (a list is added up), `hour`, `until`,
    `date`, `day`, `month`, `year` or `holiday`."""
    riders_per_bus_hour: float = Field(default=60, gt=0)
    """The estimate for routes without ridership: boardings in an hour of one bus's driving, in the peak."""
