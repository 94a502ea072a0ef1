"""This module turns the flags of `plan` into a dispatcher's choices."""

from typing import Annotated, Any

import typer
from pydantic import ValidationError

from busbridge.errors import InputError
from busbridge.files.documents import first_fault
from busbridge.messages.steering import ClosedStreet, Steering
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.root import NetworkSettings

_PANEL = "Steering"


def _option(flag: str, text: str, metavar: str | None = None) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, help=text, metavar=metavar, rich_help_panel=_PANEL)
    return option


MaxLines = Annotated[int | None, _option("--max-lines", "The most lines for each incident.")]
MaxBuses = Annotated[int | None, _option("--max-buses", "The most buses for each incident.")]
AllStopsOnly = Annotated[bool, _option("--all-stops-only", "Run no other line.")]
Drop = Annotated[list[str] | None, _option("--drop-line", "This line must not run.", "ID")]
Require = Annotated[
    list[str] | None,
    _option("--require-line", "An agreed line's name, or stops: Elm:Oak or Elm|Oak.", "LINE"),
]
NoStop = Annotated[list[str] | None, _option("--no-stop", "Buses cannot stop here now.", "STATION")]
CloseStreet = Annotated[
    list[str] | None,
    _option("--close-street", "Route buses round the street at this point.", "LAT,LON[,NAME]"),
]
BackAt = Annotated[str | None, _option("--back-at", "When trains are expected back.", "TIME")]
Crowd = Annotated[list[str] | None, _option("--crowd", "Riders there, over the estimate.", "STATION=FACTOR")]
Waiting = Annotated[list[str] | None, _option("--waiting", "A crowd counted just now.", "STATION=RIDERS")]
CallNow = Annotated[bool, _option("--call-now", "Hold no bus back for later.")]
OutOfService = Annotated[list[str] | None, _option("--out-of-service", "Do not use this bus.", "BUS_ID")]


def from_flags(
    lookup: StationLookup,
    settings: NetworkSettings,
    *,
    require: Require,
    no_stop: NoStop,
    crowd: Crowd,
    waiting: Waiting,
    close_street: CloseStreet,
    **plain: Any,
) -> Steering:
    """Reads the flags that name stations or streets. The `plain` ones are fields of `Steering`."""
    agreed = {line.name: line.stops for line in settings.lines.agreed}
    lines = (agreed.get(text) or text.split("|" if "|" in text else ":") for text in require or ())
    try:
        return Steering(
            required_lines=tuple(tuple(lookup.one(s.strip(), "--require-line") for s in x) for x in lines),
            barred_stations=tuple(lookup.one(name, "--no-stop") for name in no_stop or ()),
            crowd_factors=dict(_factor(text, lookup) for text in crowd or ()),
            riders_waiting=dict(_count(text, lookup) for text in waiting or ()),
            closed_streets=tuple(map(_street, close_street or ())),
            **plain,
        )
    except ValidationError as error:
        raise InputError("steering", first_fault(error)) from error


def _street(text: str) -> ClosedStreet:
    try:
        lat, lon, *name = text.split(",", 2)
        return ClosedStreet(lat=float(lat), lon=float(lon), name="".join(name).strip())
    except ValueError:
        raise InputError("--close-street", f"{text!r} is not LAT,LON, such as 41.1462,-8.6110") from None


def _count(text: str, lookup: StationLookup) -> tuple[str, int]:
    name, _, riders = text.rpartition("=")
    if not (name.strip() and riders.strip().isdecimal() and len(riders) < 20):
        raise InputError("--waiting", f"{text!r} is not STATION=RIDERS, such as Central=400")
    return lookup.one(name.strip(), "--waiting"), int(riders)


def _factor(text: str, lookup: StationLookup) -> tuple[str, float]:
    name, _, factor = text.rpartition("=")
    try:
        return lookup.one(name.strip() or text, "--crowd"), float(factor)
    except ValueError:
        raise InputError("--crowd", f"{text!r} is not STATION=FACTOR, such as Central=1.5") from None
