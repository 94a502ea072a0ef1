"""This module defines the settings of roads: kerbs, the street map, and the sources of drive times."""

from typing import Annotated, Literal, Self

from pydantic import AnyHttpUrl, Field, model_validator

from busbridge.files.tables.options import Columns, FigureOptions, WhenColumn
from busbridge.files.times import Unit
from busbridge.settings.base import FilePath, Section

HourlyFactors = Annotated[
    tuple[Annotated[float, Field(gt=0, le=10)], ...], Field(min_length=24, max_length=24)
]

# fmt: off
_WEEKDAY_TRAFFIC = (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.2, 1.5, 1.5, 1.4, 1.3, 1.3,
                    1.3, 1.3, 1.4, 1.5, 1.5, 1.5, 1.4, 1.3, 1.2, 1.1, 1.1, 1.0)
_WEEKEND_TRAFFIC = (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.1, 1.1, 1.2, 1.3,
                    1.3, 1.3, 1.3, 1.3, 1.3, 1.3, 1.3, 1.2, 1.1, 1.1, 1.1, 1.0)
# fmt: on


class KerbSettings(Section):
    """This says where buses are to stop at a station: at a stop of the timetable, or a named place."""

    towards: str | None = None
    """Any station further along in that direction. Unset: every direction that has no kerb of its own."""
    stop: str | None = None
    """A `stop_id` of the timetable."""
    name: str = ""
    """What drivers and riders are told. Unset: the stop's name."""
    lat: float | None = Field(default=None, ge=-90, le=90)
    """For a place that is no stop. Give the pavement, so that the side of the street is clear."""
    lon: float | None = Field(default=None, ge=-180, le=180)
    """See `lat`."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        given = [self.lat is not None, self.lon is not None]
        if any(given) if self.stop else not (all(given) and self.name):
            raise ValueError("a kerb has either `stop`, or `name`, `lat` and `lon`")
        return self


class RoadSettings(FigureOptions, Section):
    """These settings say where drive times, kerbs and streets come from."""

    file: FilePath | None = None
    """A table of driving minutes between stations. It overrides every other source."""
    columns: Columns[Literal["from", "to", "minutes", WhenColumn]] = {}
    """The heading, or position from 1, of its `from`, `to`, `minutes`, `hour`, `until`, `date`, `day`,
    `month`, `year` or `holiday`."""
    unit: Unit | None = None
    """Of its times. Unset: as the heading says, else minutes."""
    rows: Literal["origins", "destinations"] | None = None
    """What its rows are, if it is a matrix. Unset: as its corner says, else origins."""
    regular_buses: bool = True
    """Read the timetable's bus trips (or `borrowing.gtfs`) for their stops, their pace and their room."""
    streets: FilePath | None = None
    """An OpenStreetMap extract (`.osm.pbf`) to route buses on. It needs the extra `busbridge[streets]`."""
    bus_length_m: float | None = Field(default=None, ge=4, le=30)
    """Of the longest bus. Unset: 12, or 18.75 if any bus holds over 100 riders."""
    bus_height_m: float | None = Field(default=None, ge=2, le=5)
    """Of the tallest. Unset: 3.4; or 4.4 if any bus holds over 100 riders, or traffic keeps left."""
    bus_weight_t: float | None = Field(default=None, ge=2, le=50)
    """Of the heaviest, when full. Unset: 19, or 28 if any bus holds over 100 riders."""
    drive_on_left: bool | None = None
    """It decides kerbs and roundabouts' exits. Unset: as in the country of the timetable's time zone."""
    control_room_phone: str = Field(default="", max_length=60)
    """The number or radio channel that sheets tell drivers to call."""
    osrm_url: AnyHttpUrl | None = None
    """The base address of an OSRM server, whose times override the estimate."""
    osrm_profile: str = Field(default="driving", pattern=r"^[\w-]+$")
    """The profile in the request's path."""
    osrm_timeout_s: float = Field(default=0.5, gt=0, le=60)
    """How long to wait for OSRM before using the estimate."""
    osrm_factor: float = Field(default=1.2, gt=0)
    """A bus's time over OSRM's, on empty roads."""
    detour: float = Field(default=1.3, ge=1)
    """Road distance over straight-line distance."""
    access_min: float = Field(default=1, ge=0)
    """Added to every drive, for leaving one forecourt and reaching the next."""
    city_stations: int = Field(default=7, ge=1)
    """A place with this many stations within 8 km is a city. Others have less town and less traffic."""
    town_km: float = Field(default=4, ge=0)
    """The part of a drive in a city that is on town streets."""
    town_kmh: float = Field(default=28, gt=0)
    """Speed on empty town streets."""
    main_road_km: float = Field(default=10, ge=0)
    """The next part, which is on main roads. The rest is on open roads."""
    main_road_kmh: float = Field(default=60, gt=0)
    """Speed on empty main roads."""
    open_road_kmh: float = Field(default=80, gt=0)
    """Speed on open roads, which traffic does not slow."""
    weekday_traffic: HourlyFactors = _WEEKDAY_TRAFFIC
    """Driving time over that on empty roads, for the 24 hours from midnight."""
    weekend_traffic: HourlyFactors = _WEEKEND_TRAFFIC
    """The same for Saturday and Sunday."""
