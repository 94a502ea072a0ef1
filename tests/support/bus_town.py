"""An invented town with a railway, A to G, and bus routes to borrow from."""

from datetime import UTC, datetime, timedelta

from busbridge.dispatch.borrowing.lender import Lender, Need
from busbridge.dispatch.borrowing.offers import Lending
from busbridge.dispatch.borrowing.writing import Use, loans_of
from busbridge.railway.network.area import distances_km
from busbridge.railway.network.model import Station
from busbridge.settings.root import NetworkSettings
from tests.support.gtfs import Line, tables, write_tables

AT = datetime(2026, 3, 10, 8, tzinfo=UTC)
STATIONS = [Station(id_, id_, 40.0, -3.0 + 0.012 * n) for n, id_ in enumerate("BCD", 2)]


def bus_line(route_id="10", headway_min=5, stops=None, **options):
    """Ten stops and 45 minutes from end to end."""
    stops = stops or [f"{route_id}s{n}" for n in range(10)]
    return Line(route_id, stops, headway_min, **{"hop_min": 5, "route_type": 3} | options)


def town(*lines):
    """The tables. Each route's stops run north from near the railway, half a kilometre apart."""
    lines = lines or [bus_line()]
    places = {}
    for row, line in enumerate(lines):
        for n, stop in enumerate(line.stations):
            places.setdefault(stop, (40.01 + 0.005 * n, -2.97 + 0.01 * row))
    rail = Line("R", "A B C D E F G")
    return tables([rail, *lines], places={k: v for k, v in places.items() if k not in rail.stations})


def with_blocks(found, block_of):
    """`block_of` takes a trip's direction and starting minute."""
    header, *rows = found["trips"]
    blocks = [block_of(*map(int, row[2].split("-")[1:])) for row in rows]
    return found | {"trips": [[*header, "block_id"], *([*r, b] for r, b in zip(rows, blocks, strict=True))]}


def settings_for(folder, found=None, **borrowing):
    gtfs = write_tables(folder / "gtfs", found or town())
    return NetworkSettings(gtfs=gtfs, timetable={"cache": False}, borrowing={"enabled": True} | borrowing)


def drive_min(origins, destinations, at):
    return (1 + 2 * distances_km(origins, destinations)).tolist()


def lender_for(folder, found=None, **borrowing):
    return Lender(settings_for(folder, found, **borrowing), drive_min)


def lending(lender, at=AT, minutes=90, **need):
    ready_by, until = (at + timedelta(minutes=n) for n in (minutes - 30, minutes))
    return Lending(lender, Need(at, ready_by, until, {ready_by: 0.5, until: 0.5}, STATIONS, STATIONS, **need))


def take(offered, offers=None):
    use = Use([station.id for station in offered.need.stations], offered.need.until)
    return loans_of(offered, {offer.bus_id: use for offer in (offered.offers if offers is None else offers)})
