"""This module makes closures from the stops and routes that an outage alert tags."""

from collections.abc import Iterator, Set

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.shapes import Finding, Unplaced
from busbridge.alerts.reading.scope import Scope, Tags, one_direction
from busbridge.railway.network.track import Path, longest
from busbridge.settings.alerts import Rule

_MEANINGS = {
    "closed": "tagged as closed",
    "stretch": "tagged as the stretch",
    "ends": "tagged as the ends of the stretch",
    "skipped": "tagged as not served",
}


def from_stops(scope: Scope, meaning: str) -> Finding:
    """`meaning` is one of the values of a rule's `stops`."""
    tagged = {line: tags for line, tags in scope.lines.items() if tags.stations}
    if meaning == "hints" or not tagged:
        return Finding()
    closures: list[Closure] = []
    doubts = []
    for line, tags in tagged.items():
        try:
            closures += _on_line(line, tags, meaning)
        except Unplaced as error:
            doubts.append((str(error), set(tags.stations)))
    # A line that only touches another's closed stretch is tagged at that station, and is not closed.
    placed = {station for closure in closures for station in closure.stations}
    doubt = next((why for why, stations in doubts if not stations <= placed), None)
    count = len({station for tags in tagged.values() for station in tags.stations})
    return Finding(shapes.merged(closures), f"{count} station{'s' * (count > 1)} {_MEANINGS[meaning]}", doubt)


def from_routes(scope: Scope, rule: Rule) -> Finding:
    """A route that is also tagged at stops is closed only there."""
    whole = [
        shapes.whole_route(line, one_direction([tags.whole]))
        for line, tags in scope.lines.items()
        if rule.whole_route and tags.whole and not tags.stations
    ]
    return Finding(shapes.merged(whole), "the whole route is tagged, with no stop")


def _on_line(line: RailLine, tags: Tags, meaning: str) -> Iterator[Closure]:
    if meaning in ("stretch", "ends"):
        paths = (
            _ends(line, tags.stations.keys()) if meaning == "ends" else _stretches(line, tags.stations.keys())
        )
        for path in paths:
            yield from shapes.segments(line, [path], one_direction(tags.stations.get(s, set()) for s in path))
        return
    by_direction = [{s for s, tagged in tags.stations.items() if tagged & {d, None}} for d in (0, 1)]
    both = by_direction[0] & by_direction[1]
    for direction_id, stations in [(None, both), *((d, s) for d, s in enumerate(by_direction) if s != both)]:
        passed = stations if direction_id is None else stations - both
        if meaning == "skipped":
            yield from shapes.skipped(line, passed, direction_id)
            continue
        for closure in shapes.unserved(line, stations, direction_id, cut_from=2) if stations else []:
            if closure.kind == "station_closed":
                yield from shapes.skipped(line, passed.intersection(closure.stations), direction_id)
            else:
                yield closure


def _ends(line: RailLine, stations: Set[str]) -> list[Path]:
    if len(stations) != 2 or not (ways := shapes.ways_between(line, min(stations), max(stations))):
        raise Unplaced("the tagged stops are not the two ends of a stretch")
    return ways


def _stretches(line: RailLine, stations: Set[str]) -> list[Path]:
    if len(stations) == 2:
        return _ends(line, stations)
    # One untagged station amid tagged ones has opened since, or was forgotten: no train serves it alone.
    amid = {
        path[n]
        for path in line.track.usual_paths
        for n in range(1, len(path) - 1)
        if path[n - 1] in stations and path[n + 1] in stations
    }
    runs = line.track.runs(stations | amid | line.track.run_through(stations))
    if any(len(run) < 2 for run in runs):
        raise Unplaced("the tagged stops do not make a stretch")
    return longest(runs)
