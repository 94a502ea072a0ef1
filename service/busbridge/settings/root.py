"""This module loads all the settings, from a TOML file, the environment and the command line."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from busbridge.errors import InputError
from busbridge.files.documents import first_fault
from busbridge.files.text import read_text
from busbridge.settings.alerts import AlertSettings, Profile
from busbridge.settings.base import FilePath, Section, config_folder
from busbridge.settings.board import BoardSettings
from busbridge.settings.borrowing import BorrowingSettings
from busbridge.settings.demand import DemandSettings
from busbridge.settings.feed import FeedSettings
from busbridge.settings.planning import AdviceSettings, FleetSettings, InstructionSettings, SolverSettings
from busbridge.settings.roads import RoadSettings
from busbridge.settings.service import KafkaSettings, ServiceSettings
from busbridge.settings.situation import (
    LineSettings,
    ModelSettings,
    OutageSettings,
    RailSettings,
    StationSettings,
    WalkingSettings,
)
from busbridge.settings.timetable import TimetableSettings


class NetworkSettings(Section):
    """These settings are what is needed to plan for one network."""

    network_id: str = Field(default="default", pattern=r"^[A-Za-z0-9][\w.-]{0,63}$")
    """The key of this network's records on the alerts topic."""
    gtfs: FilePath | None = None
    """The timetable: a GTFS zip or folder."""
    profile: str = "standard"
    """How the agency writes alerts: a built-in profile or one under `profiles`."""
    profiles: dict[str, Profile] = {}
    timetable: TimetableSettings = TimetableSettings()
    alerts: AlertSettings = AlertSettings()
    feed: FeedSettings = FeedSettings()
    model: ModelSettings = ModelSettings()
    stations: dict[str, StationSettings] = {}
    """By station id or name."""
    demand: DemandSettings = DemandSettings()
    rail: RailSettings = RailSettings()
    walking: WalkingSettings = WalkingSettings()
    roads: RoadSettings = RoadSettings()
    lines: LineSettings = LineSettings()
    outage: OutageSettings = OutageSettings()
    fleet: FleetSettings = FleetSettings()
    instructions: InstructionSettings = InstructionSettings()
    advice: AdviceSettings = AdviceSettings()
    borrowing: BorrowingSettings = BorrowingSettings()
    solver: SolverSettings = SolverSettings()

    def required_gtfs(self) -> Path:
        if self.gtfs is None:
            raise InputError("--gtfs", "a timetable is needed: give the flag, or `gtfs` in the settings")
        return self.gtfs


class Settings(NetworkSettings):
    """These are all the settings: those of each network, and of the service that runs them."""

    kafka: KafkaSettings = KafkaSettings()
    service: ServiceSettings = ServiceSettings()
    board: BoardSettings = BoardSettings()
    networks: dict[str, NetworkSettings] = {}
    """Several networks, by id. Each starts from the settings at the top level."""

    def each_network(self) -> Mapping[str, NetworkSettings]:
        return self.networks or {self.network_id: self}


class _Environment(BaseSettings, Settings):  # type: ignore[misc]
    """Gives pydantic-settings the shape to read from the environment."""


def load_settings(
    config: Path | None = None, flags: Mapping[str, object] | None = None, defaults: Settings | None = None
) -> Settings:
    """Flags (`{"fleet.buses": 80}`, None for unset) beat the environment, which beats the file."""
    layers = {
        str(config or "settings"): _merged(
            defaults.model_dump(exclude_unset=True) if defaults else {}, _from_file(config)
        ),
        "environment": _from_environment(),
        "command line": _merged(*(_nested(name, value) for name, value in (flags or {}).items())),
    }
    written, *overrides = layers.values()
    values = _merged(written, *overrides)
    if isinstance(values.get("networks"), dict):
        below, above = _for_network(written), _for_network(_merged(*overrides))
        values["networks"] = {
            name: _merged(below, own, above, {"network_id": name}) if isinstance(own, dict) else own
            for name, own in values["networks"].items()
        }
    token = config_folder.set(config.absolute().parent if config else Path())
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        depths = {name: _depth(layer, error.errors()[0]["loc"]) for name, layer in layers.items()}
        source = max(reversed(depths), key=depths.__getitem__) if any(depths.values()) else "settings"
        raise InputError(source, first_fault(error)) from None
    finally:
        config_folder.reset(token)


def _from_file(config: Path | None) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(config)) if config else {}
    except tomllib.TOMLDecodeError as error:
        raise InputError(config, f"not valid TOML: {error}") from error


def _from_environment() -> dict[str, Any]:
    try:
        return EnvSettingsSource(_Environment, env_prefix="BUSBRIDGE_", env_nested_delimiter="__")()
    except SettingsError as error:
        raise InputError("environment", str(error)) from None


def _nested(name: str, value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    first, _, rest = name.partition(".")
    return {first: _nested(rest, value) if rest else value.absolute() if isinstance(value, Path) else value}


def _depth(layer: object, place: Sequence[str | int]) -> int:
    """How much of the way to a faulty setting a layer has: the one that set it has most."""
    return (
        1 + _depth(layer[place[0]], place[1:])
        if place and isinstance(layer, dict) and place[0] in layer
        else 0
    )


def _for_network(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in NetworkSettings.model_fields}


def _merged(*layers: dict[str, Any]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for layer in layers:
        for name, value in layer.items():
            both_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
            merged[name] = _merged(merged[name], value) if both_tables else value
    return merged
