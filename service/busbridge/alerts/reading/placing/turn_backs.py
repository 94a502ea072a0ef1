"""This module makes closures from where trains turn back: "northbound trains end at A"."""

from collections.abc import Sequence, Set
from itertools import combinations

from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.from_text import TextPlacer
from busbridge.alerts.reading.placing.shapes import Finding, Unplaced
from busbridge.alerts.reading.text.statement import Statement
from busbridge.railway.network.track import Path, longest


def from_turn_backs(placer: TextPlacer, endings: Sequence[Statement], unserved: Set[str]) -> Finding:
    """`unserved` are stations said to have no trains, which show on which side the outage lies."""
    try:
        closures = [
            closure
            for line in placer.scope.lines
            for closure in shapes.segments(line, _cut_off(placer, line, endings, unserved), None)
        ]
    except Unplaced:
        return Finding()
    unsure = closures and any("maybe" in ending.marks for ending in endings)
    doubt = "the text does not say for certain that it is happening" if unsure else None
    return Finding(shapes.merged(closures), "the text says where trains turn back", doubt)


def _cut_off(
    placer: TextPlacer, line: RailLine, endings: Sequence[Statement], unserved: Set[str]
) -> list[Path]:
    both = [e.stations for e in endings if len(e.stations) == 2 and not e.headings]
    if len(both) == len(endings) == 1:
        # "Trains turn back at A and B" come from either end.
        return shapes.ways_between(line, both[0][0], both[0][1])
    sides = [_beyond(placer, line, e, unserved) for e in endings if line in placer.lines_meant(e)]
    if len(sides) > 2:
        raise Unplaced("trains turn back in many places")
    # Trains from either end that turn short of each other leave the part between them.
    for ours, theirs in combinations(sides, 2):
        shared = {s for way in ours for s in way} & {s for way in theirs for s in way}
        if len(shared) == 1:
            raise Unplaced("trains turn back on both sides of one station")
        if shared:
            return line.track.runs(shared)
    return [way for side in sides for way in side]


def _beyond(placer: TextPlacer, line: RailLine, ending: Statement, unserved: Set[str]) -> list[Path]:
    """From the last stop to the end of the line, or to the end of each branch that is meant."""
    if len(ending.stations) != 1 or ending.stations[0] not in line.stations:
        raise Unplaced("the last stop is not one station of the line")
    (last,) = ending.stations
    heading = placer.heading(ending, line, [last])
    ways = [
        path[path.index(last) :] if direction_id == 0 else path[: path.index(last) + 1]
        for path in line.track.usual_paths
        for direction_id in ((0, 1) if heading is None else (heading,))
        if last in path and path[0] != path[-1]
    ]
    ways = longest(way for way in ways if len(way) > 1)
    bound_for = {*(station.id for station in ending.destinations), *_after(ending, "to")}
    goals = {*line.track.terminals.intersection(unserved), *bound_for} - {last}
    meant = [way for way in ways if not goals.isdisjoint(way)]
    if heading is None and (origins := _after(ending, "origins") - {last}):
        behind = {way[0] == last for way in ways if not origins.isdisjoint(way)}
        meant = [way for way in meant or ways if behind and (way[0] == last) not in behind]
    if heading is None and len({way[0] == last for way in meant}) != 1:
        raise Unplaced("the text does not say on which side trains still run")
    return meant or ways


def _after(ending: Statement, kind: str) -> set[str]:
    """The stations that follow a phrase of this kind, such as those that the trains come from."""
    sentence = ending.sentence
    spans = (span for span in sentence.phrases.get(kind, ()) if span.stop in ending.clause)
    return {s for span in spans if (named := sentence.station_list(span.stop)) for s in named.stations}
