"""This module reads the shapes of agreed lines, from a GeoJSON file or from the timetable."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from busbridge.errors import InputError
from busbridge.files.text import read_text
from busbridge.messages.plan.streets import LonLat
from busbridge.railway.gtfs import cells
from busbridge.railway.gtfs.archive import open_archives
from busbridge.railway.gtfs.table import read_table
from busbridge.railway.network.geometry import Point, is_placed
from busbridge.settings.root import NetworkSettings
from busbridge.settings.situation import AgreedLineSettings


def shapes_of(line: AgreedLineSettings, settings: NetworkSettings) -> list[list[LonLat]]:
    """In no order: each may be the way out, the way back, or both."""
    found = _from_file(line.shape) if line.shape else []
    listed: dict[str, list[LonLat]] = {}
    for path in filter(None, (settings.gtfs, settings.borrowing.gtfs) if line.shape_ids else ()):
        listed |= timetable_shapes(path, settings.timetable.max_unzipped_mb, line.shape_ids)
    if missing := [id_ for id_ in line.shape_ids if len(listed.get(id_, ())) < 2]:
        raise InputError(
            f"lines.agreed {line.name!r}", f"the timetable's shapes.txt has no shape {missing[0]!r}"
        )
    return [*found, *listed.values()]


def timetable_shapes(
    path: Path, max_unzipped_mb: int, wanted: Collection[str] | None
) -> dict[str, list[LonLat]]:
    points: dict[str, list[tuple[int, LonLat]]] = defaultdict(list)
    columns = ["shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"]
    with open_archives(path, max_unzipped_mb) as archives:
        for archive in archives:
            with read_table(archive, "shapes", columns, only=wanted) as rows:
                for id_, sequence, lat, lon in rows:
                    try:
                        place = Point(cells.degrees(lat), cells.degrees(lon))
                        if not is_placed(place):
                            raise ValueError("a point has no position")
                        points[id_].append(
                            (cells.whole(sequence, "shape_pt_sequence"), (place.lon, place.lat))
                        )
                    except ValueError as error:
                        raise InputError(archive.source("shapes"), f"line {rows.line}: {error}") from error
    return {id_: [point for _, point in sorted(own)] for id_, own in points.items()}


def _from_file(path: Path) -> list[list[LonLat]]:
    text = read_text(path)
    try:
        lines = [[(float(p[0]), float(p[1])) for p in line] for line in _lines(json.loads(text))]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(path, f"not GeoJSON ({error})") from error
    if not lines or any(len(line) < 2 for line in lines):
        raise InputError(path, "it needs a LineString for each direction, or one for the round trip")
    if not all(is_placed(Point(lat, lon)) for line in lines for lon, lat in line):
        raise InputError(path, "its points must be longitude and latitude, in degrees")
    return lines


def _lines(node: Any) -> Iterator[Any]:
    if node["type"] in ("LineString", "MultiLineString"):
        yield from [node["coordinates"]] if node["type"] == "LineString" else node["coordinates"]
    for inner in filter(None, (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry"))):
        yield from _lines(inner)
