"""This module defines the settings for reading timetables."""

from pydantic import Field

from busbridge.settings.base import FilePath, Section


class TimetableSettings(Section):
    """These settings say which routes of a timetable are rail, and how it is read and cached."""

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
