"""All the settings, from a TOML file, the environment and the command line."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from busbridge.errors import InputError
from busbridge.files.documents import first_fault
from busbridge.files.text import read_text
from busbridge.settings.alerts import AlertSettings, Profile, TimetableSettings
from busbridge.settings.base import FilePath, Section, config_folder
from busbridge.settings.board import BoardSettings
from busbridge.settings.feed import FeedSettings
from busbridge.settings.planning import FleetSettings, SolverSettings
from busbridge.settings.service import KafkaSettings, ServiceSettings
from busbridge.settings.situation import (
    DemandSettings,
    LineSettings,
    ModelSettings,
    RailSettings,
    RoadSettings,
    StationSettings,
    WalkingSettings,
)


class NetworkSettings(Section):
    """What is needed to plan for one network."""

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
    fleet: FleetSettings = FleetSettings()
    solver: SolverSettings = SolverSettings()


class Settings(NetworkSettings):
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
    source = config or "settings"
    try:
        shared = tomllib.loads(read_text(config)) if config else {}
        environment = EnvSettingsSource(_Environment, env_prefix="BUSBRIDGE_", env_nested_delimiter="__")()
    except (tomllib.TOMLDecodeError, SettingsError) as error:
        raise InputError(source, str(error)) from error
    shared = _merged(defaults.model_dump(exclude_unset=True) if defaults else {}, shared)
    given: dict[str, Any] = {}
    for name, value in (flags or {}).items():
        if value is not None:
            nested: Any = value.absolute() if isinstance(value, Path) else value
            for part in reversed(name.split(".")):
                nested = {part: nested}
            given = _merged(given, nested)
    overrides = _merged(environment, given)
    values = _merged(shared, overrides)
    if isinstance(values.get("networks"), dict):
        values["networks"] = {
            name: _merged(_for_network(shared), own, _for_network(overrides), {"network_id": name})
            if isinstance(own, dict)
            else own
            for name, own in values["networks"].items()
        }
    token = config_folder.set(config.absolute().parent if config else Path())
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise InputError(source, first_fault(error)) from None
    finally:
        config_folder.reset(token)


def _for_network(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in NetworkSettings.model_fields}


def _merged(*layers: dict[str, Any]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for layer in layers:
        for name, value in layer.items():
            both_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
            merged[name] = _merged(merged[name], value) if both_tables else value
    return merged
