"""The export formats, by the names that the command line and the API share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.exports.cancellations import cancellations_csv
from busbridge.exports.geojson import plans_geojson
from busbridge.exports.gtfs import shuttle_gtfs
from busbridge.exports.orders import orders_csv
from busbridge.exports.sheets import driver_sheets
from busbridge.messages.plan.model import Plan

FormatName = Literal["sheets", "csv", "geojson", "gtfs", "cancellations"]


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    media_type: str
    write: Callable[[Sequence[Plan]], bytes]
    outlasts_incident: bool = False

    def takes(self, plan: Plan) -> bool:
        """A trip stays cancelled after the ending, if its bus cannot be back in time."""
        return plan.status == "active" or (self.outlasts_incident and bool(plan.loans))


FORMATS: Mapping[FormatName, Format] = {
    "sheets": Format("Driver sheets", ".html", "text/html", driver_sheets),
    "csv": Format("Orders as CSV", ".csv", "text/csv", orders_csv),
    "geojson": Format("GeoJSON", ".geojson", "application/geo+json", plans_geojson),
    "gtfs": Format("GTFS", ".zip", "application/zip", shuttle_gtfs),
    "cancellations": Format("Trips to cancel", ".csv", "text/csv", cancellations_csv, outlasts_incident=True),
}
