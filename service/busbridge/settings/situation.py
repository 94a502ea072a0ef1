"""This module defines the settings that turn an incident into a problem."""

from typing import Literal

from pydantic import Field

from busbridge.files.tables.options import Columns, TableOptions
from busbridge.files.times import Unit
from busbridge.settings.base import FilePath, Section
from busbridge.settings.roads import KerbSettings


class ModelSettings(Section):
    """These are the model's parameters. Those of kerbs and giving up can also be set per station."""

    horizon_min: float = Field(default=60, ge=15, le=240)
    """The time that steady-state figures cover, and the longest that a plan with buses stands."""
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
    """These are the settings of one station. What is unset comes from `model`."""

    bus_stop: bool = True
    """False where buses cannot stop. Its riders walk to another stop."""
    kerbs: tuple[KerbSettings, ...] = ()
    """Where buses stop. Unset: where replacement buses do, or else at a regular stop nearby."""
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
    """These settings describe the trains that still run."""

    turn_backs: dict[str, tuple[str, ...]] = {}
    """By route, the stations where its trains can turn besides its ends. Other routes turn anywhere."""
    change_min: float = Field(default=3, ge=0)
    """What a change of trains costs a rider, besides the wait."""
    max_wait_min: float = Field(default=20, gt=0)
    """The most that a rider waits for a train, on average: people time their trip to a rare one."""
    area_stations: int = Field(default=600, ge=2, le=3000)
    """In a larger network, trips are routed only between this many stations nearest to the closure."""


class WalkingSettings(Section):
    """These settings say how far and how fast riders walk between stations."""

    speed_kmh: float = Field(default=4.5, gt=0, le=10)
    """Along the streets, which are `roads.detour` times as long as the straight line."""
    max_min: float = Field(default=20, ge=0, le=120)
    """The longest walk to a train or a bus. Riders walk three times as far rather than give up."""
    weight: float = Field(default=1.5, ge=1, le=10)
    """What a minute on foot counts for, in minutes of riding."""
    barred: tuple[tuple[str, str], ...] = ()
    """Pairs of stations that look close but have no way between them on foot."""


class AgreedLineSettings(Section):
    """An agreed line is a bus route that the agency has settled beforehand."""

    name: str = Field(min_length=1)
    """What the control room calls it."""
    stops: tuple[str, ...] = Field(min_length=2)
    """Station ids or names, in order."""
    shape: FilePath | None = None
    """Its streets, as GeoJSON: a LineString for each direction, or one for the round trip."""
    shape_ids: tuple[str, ...] = Field(default=(), max_length=2)
    """The same from the timetable's shapes.txt."""


class LineSettings(Section):
    """These settings say which bus lines a plan may choose from."""

    kinds: tuple[Literal["express", "limited", "short_turn", "feeder"], ...] = (
        "express",
        "limited",
        "short_turn",
        "feeder",
    )
    """The kinds of line to consider besides all-stops and agreed ones."""
    agreed: tuple[AgreedLineSettings, ...] = ()
    """Each is a candidate whenever it calls at two stations of a closure, or at one that has no trains."""
    most_running: int | None = Field(default=None, ge=1, le=100)
    """The most lines that one incident runs. Unset: its all-stops lines and three more."""
    least_service: bool = True
    """If any bus is sent, every closed station sees six calls in the first 90 minutes."""
    all_stops_line: bool = False
    """If any bus is sent, the all-stops lines run."""
    feeder_km: float = Field(default=3, ge=0)
    """How far from the closure, in a straight line, a feeder may go to reach a working line."""
    max_feeder_stations: int = Field(default=3, ge=0, le=10)
    """The most stations on working lines that feeders may go to."""
    max_stations: int = Field(default=40, ge=2, le=100)
    """The most stations in one problem."""
    max_lines: int = Field(default=400, ge=1, le=5000)
    """The most candidate lines in one problem."""


class OutageSettings(TableOptions, Section):
    """These settings say how an outage is expected to go."""

    head_start_min: float = Field(default=5, ge=0, le=60)
    """How long trains have been stopped when an alert that does not say so is first heard."""
    history: FilePath | None = None
    """A table of past outages, with their `minutes` and `cause`. Unset: other metros' figures."""
    columns: Columns[Literal["minutes", "cause", "start", "end", "date", "end_date"]] = {}
    """The heading, or position from 1, of its `minutes`, `cause`, `start`, `end`, `date` or `end_date`."""
    unit: Unit | None = None
    """Of its lengths. Unset: as the heading says, else minutes."""
    causes: dict[str, str] = {}
    """From its own words for causes to GTFS-realtime's, such as `{ Signals = "TECHNICAL_PROBLEM" }`."""
