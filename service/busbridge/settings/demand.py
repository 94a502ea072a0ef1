"""This module defines the settings of demand: the file, and the estimate that stands in for it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from busbridge.files.tables.options import Columns, CountOptions, WhenColumn
from busbridge.settings.base import FilePath, Section


def _not_all_zero(values: tuple[float, ...]) -> tuple[float, ...]:
    if not any(values):
        raise ValueError("at least one hour must be above zero")
    return values


ByHour = Field(min_length=24, max_length=24)
HourlyWeights = Annotated[tuple[Annotated[float, Field(ge=0)], ...], ByHour, AfterValidator(_not_all_zero)]

# fmt: off
_WEEKDAY_TRIPS = (0.6, 0.2, 0.1, 0.1, 0.4, 1.8, 4.3, 8.5, 10.5, 6.5, 4.0, 3.6,
                  3.9, 4.0, 4.6, 6.0, 8.3, 10.7, 8.0, 4.8, 3.2, 2.6, 2.0, 1.3)
_WEEKEND_TRIPS = (1.8, 0.6, 0.2, 0.2, 0.3, 0.8, 1.6, 2.5, 3.8, 5.0, 6.0, 6.7,
                  7.2, 7.3, 7.4, 7.5, 7.6, 7.5, 6.7, 5.3, 4.2, 3.8, 3.4, 2.6)
# fmt: on


class DemandSettings(CountOptions, Section):
    """These settings say where the figures of demand come from, and how to read them."""

    file: FilePath | None = None
    """Trips between stations, or entries at stations: CSV or xlsx. Unset: estimated from the timetable."""
    basis: Literal["counted", "estimated", "invented"] = "counted"
    """Where the file's figures come from. Plans say so."""
    columns: Columns[Literal["origin", "destination", "station", "trips", WhenColumn]] = {}
    """The heading, or position from 1, of `origin`, `destination`, `station`, `trips` (a list is added up),
    `hour`, `until`, `date`, `day`, `month`, `year` or `holiday`. Others are found by their usual headings."""
    rows: Literal["origins", "destinations"] | None = None
    """What a matrix's rows are. Unset: as its corner says, else origins."""
    codes: FilePath | None = None
    """A table from the file's station codes to station names or ids."""
    aliases: dict[str, str] = {}
    """From a code or name in the file to a station's id or name."""
    scale: float = Field(default=1, gt=0)
    """Multiplies all demand: for growth since the count, or for a file that is a sample."""
    train_places: float = Field(default=1000, gt=0)
    """Riders on a full train; a tram takes 30% of it. It limits the room on trains that still run."""
    no_show_share: float = Field(default=0.1, ge=0, le=1)
    """The share of displaced riders who hear of the closure and never come."""
    weekday_profile: HourlyWeights = _WEEKDAY_TRIPS
    """How a weekday's trips are spread over the 24 hours from midnight, in any unit."""
    weekend_profile: HourlyWeights = _WEEKEND_TRIPS
    """The same for Saturday and Sunday."""
    peak_direction_share: float = Field(default=0.8, ge=0.5, lt=1)
    """Of weekday trips between the outskirts and the centre, the share that goes with the peak."""
    centre: tuple[str, ...] = ()
    """The stations that the morning peak heads for. Unset: where the busiest stations cluster."""
    riders_per_call: float = Field(default=25, gt=0)
    """Without a file: riders who start a trip each time a train calls, over a weekday."""
    riders_per_tram_call: float = Field(default=6, gt=0)
    """The same for trams and light rail."""
