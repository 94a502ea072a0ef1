"""Settings for reading timetables and alerts."""

from pydantic import Field

from busbridge.settings.base import FilePath, Section


class TimetableSettings(Section):
    rail_routes: tuple[str, ...] = ()
    """Ids of routes to treat as rail whatever their `route_type`, such as a busway."""
    same_station_m: float = Field(default=250, ge=0, le=2000)
    """Stops with no parent station are one station if they share a name and lie this close."""
    max_unzipped_mb: int = Field(default=8000, ge=1)
    """A timetable whose tables are larger than this is refused."""
    cache: bool = True
    """Keep each loaded timetable on disk, keyed by its content."""
    cache_dir: FilePath | None = None
    """Where to keep them. Unset: the user's cache folder."""


class AlertSettings(Section):
    languages: tuple[str, ...] = ("en", "es")
    """Which translation of an alert to read, in order of preference."""
    mixed_feed: bool = False
    """The feed also carries trip updates or vehicles, so a record with only those means no alerts."""
    max_record_mb: float = Field(default=32, gt=0)
    """A larger record is refused."""
    max_unzipped_mb: float = Field(default=64, gt=0)
    """A gzip record that unpacks to more is refused."""
    max_text_format_mb: float = Field(default=8, gt=0)
    """A larger record in protobuf text format, which is slow to parse, is refused."""
    max_entities: int = Field(default=20_000, ge=1)
    """A record with more entities is refused."""


class Profile(Section):
    pass
