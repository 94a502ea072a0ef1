"""This module lists the export formats, by the names that the command line and the API share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.exports.cancellations import cancellations_csv
from busbridge.exports.drivers.sheets import driver_sheets
from busbridge.exports.geojson import plans_geojson
from busbridge.exports.gtfs import shuttle_gtfs
from busbridge.exports.instructions import instructions_csv
from busbridge.exports.orders import orders_csv
from busbridge.messages.plan.model import Plan

FormatName = Literal["sheets", "csv", "instructions", "geojson", "gtfs", "cancellations"]


@dataclass(frozen=True)
class Format:
    """A format is one kind of file that plans can be exported as."""

    title: str
    suffix: str
    media_type: str
    write: Callable[[Sequence[Plan]], bytes]
    left_at_end: Callable[[Plan], Sequence[object]] = lambda _: ()
    """What it still has to list for an ended plan: stand-downs, or trips that stay cancelled."""

    def takes(self, plan: Plan) -> bool:
        return plan.status == "active" or bool(self.left_at_end(plan))


FORMATS: Mapping[FormatName, Format] = {
    "sheets": Format("Driver sheets", ".html", "text/html", driver_sheets),
    "csv": Format("Orders as CSV", ".csv", "text/csv", orders_csv),
    "instructions": Format(
        "Instructions as CSV", ".csv", "text/csv", instructions_csv, lambda p: p.instructions
    ),
    "geojson": Format("GeoJSON", ".geojson", "application/geo+json", plans_geojson),
    "gtfs": Format("GTFS", ".zip", "application/zip", shuttle_gtfs),
    "cancellations": Format("Trips to cancel", ".csv", "text/csv", cancellations_csv, lambda p: p.loans),
}
