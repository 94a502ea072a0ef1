"""This module describes the bus that routes must suit, and the side of the road that it keeps to."""

from typing import NamedTuple

from busbridge.settings.roads import RoadSettings

_MOST_IN_STANDARD_BUS = 100
_KEEP_LEFT = (
    *("Europe/London", "Europe/Belfast", "Europe/Dublin", "Europe/Isle_of_Man", "Europe/Malta", "GB", "Eire"),
    *("Australia/", "Pacific/Auckland", "NZ", "Asia/Tokyo", "Japan", "Asia/Singapore", "Singapore"),
    *("Asia/Hong_Kong", "Hongkong", "Asia/Macau", "Asia/Kuala_Lumpur", "Asia/Bangkok", "Asia/Nicosia"),
    *("Asia/Jakarta", "Asia/Makassar", "Asia/Kolkata", "Asia/Calcutta", "Asia/Karachi", "Asia/Dhaka"),
    *("Asia/Colombo", "Asia/Kathmandu", "Africa/Johannesburg", "Africa/Nairobi", "Africa/Dar_es_Salaam"),
    *("Africa/Kampala", "Africa/Maputo", "Africa/Harare", "Africa/Lusaka", "Indian/Mauritius"),
)
"""How the time zones of such countries with railways begin."""


class BusSize(NamedTuple):
    """This is the size of a bus, in metres and tonnes, under Valhalla's names."""

    length: float
    height: float
    weight: float
    width: float = 2.55


def bus_size(settings: RoadSettings, capacity: float, on_left: bool) -> BusSize:
    """A bus that holds many is articulated or a double-decker. Unless told which, routes suit both."""
    standard = BusSize(12, 4.4 if on_left else 3.4, 19)  # Where traffic keeps left, double-deckers are usual.
    usual = standard if capacity <= _MOST_IN_STANDARD_BUS else BusSize(18.75, 4.4, 28)
    return BusSize(
        settings.bus_length_m or usual.length,
        settings.bus_height_m or usual.height,
        settings.bus_weight_t or usual.weight,
    )


def drives_on_left(settings: RoadSettings, timezone: str) -> bool:
    return timezone.startswith(_KEEP_LEFT) if settings.drive_on_left is None else settings.drive_on_left
