"""This module packs a bus timetable for the cache, and unpacks it."""

from collections.abc import Mapping

import numpy as np
from pydantic import TypeAdapter

from busbridge.railway.buses.model import BusListing, BusTimetable


def pack(buses: BusTimetable) -> dict[str, bytes]:
    listing = TypeAdapter(BusListing).dump_json(buses.listing)
    return {"listing.json": listing, "times.int32": buses.times_s.astype("<i4").tobytes()}


def unpack(members: Mapping[str, bytes]) -> BusTimetable:
    listing = TypeAdapter(BusListing).validate_json(members["listing.json"])
    return BusTimetable(listing, np.frombuffer(members["times.int32"], "<i4"))
