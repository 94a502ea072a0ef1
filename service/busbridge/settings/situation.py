"""Settings that turn an incident into a problem."""

from typing import Annotated, Literal

from pydantic import AfterValidator, AnyHttpUrl, Field

from busbridge.files.times import DayType
from busbridge.settings.base import FilePath, Section

DemandColumn = Literal["origin", "destination", "station", "trips", "hour", "date", "day"]


def _not_all_zero(values: tuple[float, ...]) -> tuple[float, ...]:
    if not any(values):
        raise ValueError("at least one hour must be above zero")
    return values


ByHour = Field(min_length=24, max_length=24)
HourlyWeights = Annotated[tuple[Annotated[float, Field(ge=0)], ...], ByHour, AfterValidator(_not_all_zero)]
HourlyFactors = Annotated[tuple[Annotated[float, Field(gt=0, le=10)], ...], ByHour]

# fmt: off
_WEEKDAY_TRIPS = (0.6, 0.2, 0.1, 0.1, 0.4, 1.8, 4.3, 8.5, 10.5, 6.5, 4.0, 3.6,
                  3.9, 4.0, 4.6, 6.0, 8.3, 10.7, 8.0, 4.8, 3.2, 2.6, 2.0, 1.3)
_WEEKEND_TRIPS = (1.8, 0.6, 0.2, 0.2, 0.3, 0.8, 1.6, 2.5, 3.8, 5.0, 6.0, 6.7,
                  7.2, 7.3, 7.4, 7.5, 7.6, 7.5, 6.7, 5.3, 4.2, 3.8, 3.4, 2.6)
_WEEKDAY_TRAFFIC = (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.2, 1.5, 1.5, 1.4, 1.3, 1.3,
                    1.3, 1.3, 1.4, 1.5, 1.5, 1.5, 1.4, 1.3, 1.2, 1.1, 1.1, 1.0)
_WEEKEND_TRAFFIC = (1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.1, 1.1, 1.2, 1.3,
                    1.3, 1.3, 1.3, 1.3, 1.3, 1.3, 1.3, 1.2, 1.1, 1.1, 1.1, 1.0)
# fmt: on


class ModelSettings(Section):
    """The model's parameters. Those of kerbs and giving up can also be set per station."""

    horizon_min: float = Field(default=60, ge=15, le=240)
    """The stretch of time that one plan covers."""
    max_runs_per_hour: float = Field(default=60, gt=0, le=240)
    """The highest frequency of one line."""
    headway_cv: float = Field(default=0.5, ge=0, le=2)
    """How unevenly a line's buses come: 0 is clockwork, 1 is random."""
    arrival_cv: float = Field(default=1, ge=0, le=2)
    """How unevenly buses of all lines reach a kerb."""
    dwell_cv: float = Field(default=0, ge=0, le=2)
    """How much the time at a berth varies."""
    layover_min: float = Field(default=4, ge=0)
    """The rest in each round trip."""
    cost_per_bus_hour: float = Field(default=60, ge=0)
    """The cost of keeping one bus and its driver on the job."""
    cost_per_run: float = Field(default=10, ge=0)
    """The further cost of one round trip by one bus."""
    cost_per_passenger_min: float = Field(default=0.2, gt=0)
    """The value of a minute of a rider's time."""
    give_up_min: float = Field(default=45, ge=0)
    """What a rider who gives up costs, in minutes, before `give_up_drive_factor` is added."""
    give_up_drive_factor: float = Field(default=2, ge=0)
    """Minutes added to that for each minute of the drive that the rider needed."""
    berths: int = Field(default=4, ge=1, le=50)
    """Buses that can load at once at a station, both directions together."""
    dwell_min: float = Field(default=1, gt=0)
    """A bus's time at a berth."""
    entry_space: float = Field(default=8, ge=0)
    """Buses that fit at the berths and in the queue for them."""
    exit_space: float = Field(default=2, ge=0)
    """Buses that can wait to pull out."""
    max_entry_wait_min: float = Field(default=0.3, gt=0)
    """The longest that buses may queue for a berth, on average."""
    max_exit_wait_min: float = Field(default=0.2, gt=0)
    """The time allowed for pulling out."""
    max_waiting_passengers: float = Field(default=900, ge=0)
    """Riders who can safely wait at a station."""


class StationSettings(Section):
    """One station. What is unset comes from `model`."""

    bus_stop: bool = True
    """False where buses cannot stop. Its riders walk to another stop."""
    berths: int | None = Field(default=None, ge=1, le=50)
    """See `model.berths`."""
    dwell_min: float | None = Field(default=None, gt=0)
    """See `model.dwell_min`."""
    entry_space: float | None = Field(default=None, ge=0)
    """See `model.entry_space`."""
    exit_space: float | None = Field(default=None, ge=0)
    """See `model.exit_space`."""
    max_entry_wait_min: float | None = Field(default=None, gt=0)
    """See `model.max_entry_wait_min`."""
    max_exit_wait_min: float | None = Field(default=None, gt=0)
    """See `model.max_exit_wait_min`."""
    max_waiting_passengers: float | None = Field(default=None, ge=0)
    """See `model.max_waiting_passengers`."""
    give_up_min: float | None = Field(default=None, ge=0)
    """See `model.give_up_min`. It applies to riders who give up here."""


class RailSettings(Section):
    """The trains that still run."""

    turn_backs: dict[str, tuple[str, ...]] = {}
    """By route, the stations where its trains can turn besides its ends. Other routes turn anywhere."""
    change_min: float = Field(default=3, ge=0)
    """What a change of trains costs a rider, besides the wait."""
    max_wait_min: float = Field(default=20, gt=0)
    """The most that a rider waits for a train, on average: people time their trip to a rare one."""
    area_stations: int = Field(default=600, ge=2, le=3000)
    """In a larger network, trips are routed only between this many stations nearest to the closure."""


class WalkingSettings(Section):
    speed_kmh: float = Field(default=4.5, gt=0, le=10)
    """Along the streets, which are `roads.detour` times as long as the straight line."""
    max_min: float = Field(default=20, ge=0, le=120)
    """The longest walk from one station to another."""
    weight: float = Field(default=1.5, ge=1, le=10)
    """What a minute on foot counts for, in minutes of riding."""
    barred: tuple[tuple[str, str], ...] = ()
    """Pairs of stations that look close but have no way between them on foot."""


class DemandSettings(Section):
    file: FilePath | None = None
    """Trips between stations, or entries at stations: CSV or xlsx. Unset: estimated from the timetable."""
    basis: Literal["counted", "estimated", "invented"] = "counted"
    """Where the file's figures come from. Plans say so."""
    sheet: str | dict[DayType, str] | None = None
    """The sheet to read, or one for each type of day. Unset: found by the sheets' names."""
    columns: dict[DemandColumn, str | Annotated[int, Field(ge=1)]] = {}
    """Headings that are not recognised; or, for a file with no header, positions counted from 1."""
    rows: Literal["origins", "destinations"] | None = None
    """What a matrix's rows are. Unset: as its corner says, else origins."""
    period: Literal["day", "hour"] | None = None
    """What a figure with no hour covers. Unset: a day, unless its heading says per hour."""
    date_format: str | None = None
    """Such as `%d/%m/%Y`, for dates that can be read two ways."""
    codes: FilePath | None = None
    """A table from the file's station codes to station names or ids."""
    aliases: dict[str, str] = {}
    """From a code or name in the file to a station's id or name."""
    scale: float = Field(default=1, gt=0)
    """Multiplies all demand: for growth since the count, or to turn a month's trips into a day's."""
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


class RoadSettings(Section):
    file: FilePath | None = None
    """A table of driving minutes between stations. It overrides OSRM and the estimate."""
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


class AgreedLine(Section):
    """A bus route that the agency has agreed beforehand."""

    name: str = Field(min_length=1)
    """What the control room calls it."""
    stops: tuple[str, ...] = Field(min_length=2)
    """Station ids or names, in order."""


class LineSettings(Section):
    kinds: tuple[Literal["express", "limited", "short_turn", "feeder"], ...] = (
        "express",
        "limited",
        "short_turn",
        "feeder",
    )
    """The kinds of line to consider besides all-stops and agreed ones."""
    agreed: tuple[AgreedLine, ...] = ()
    """Each is a candidate whenever it calls at two stations of a closure, or at one that has no trains."""
    feeder_km: float = Field(default=3, ge=0)
    """How far from the closure, in a straight line, a feeder may go to reach a working line."""
    max_feeder_stations: int = Field(default=3, ge=0, le=10)
    """The most stations on working lines that feeders may go to."""
    max_stations: int = Field(default=40, ge=2, le=100)
    """The most stations in one problem."""
    max_lines: int = Field(default=400, ge=1, le=5000)
    """The most candidate lines in one problem."""
