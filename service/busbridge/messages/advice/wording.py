"""This module puts a closure and the ways round it into riders' words, in one language."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property
from importlib.resources import files
from itertools import groupby, pairwise
from typing import NamedTuple

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import gathered, route_names, terminus, way_round
from busbridge.messages.advice.current import CurrentWay
from busbridge.messages.advice.model import AdviceStep
from busbridge.railway.network.model import Network

_MOST_WAYS_SAID = 5
_ROUNDED_TO_MIN = 5
_SHORTEST_STRETCH = 3
"""So many stations in a row are named by the first and the last."""


@cache
def phrases(language: str) -> Mapping[str, str]:
    table = tomllib.loads(files("busbridge.messages.advice").joinpath("phrases.toml").read_text("utf-8"))
    return dict(table[language])


class WayInWords(NamedTuple):
    """This is one line of advice, in the parts that a screen sets apart."""

    destinations: str
    how: str
    remarks: str


class AdviceWriter:
    """This writes the advice for one incident's closures."""

    def __init__(self, language: str, closures: Sequence[Closure], network: Network) -> None:
        self._say, self._closures, self._network = phrases(language), closures, network

    def text(self, station_id: str, ways: Sequence[CurrentWay]) -> str:
        """To be read out, so with only the ways that most riders need."""
        busiest = sorted(ways, key=lambda each: (-each.way.riders_per_hour, -len(each.way.minutes)))
        said = [each for each in ways if any(each is other for other in busiest[:_MOST_WAYS_SAID])]
        others = [self._say["others"]] * (len(said) < len(ways))
        return "\n".join([f"{self.notice()}.", *self.lines(station_id, said), *others])

    def notice(self) -> str:
        """What is closed, without a full stop."""
        return self._notice

    @cached_property
    def _notice(self) -> str:
        return "; ".join(dict.fromkeys(map(self._closure, gathered(self._closures))))

    def lines(self, station_id: str, ways: Sequence[CurrentWay]) -> list[str]:
        said = (self.way(station_id, each) for each in ways)
        lines = [
            f"{self._say['for'].format(destinations=w.destinations, way=w.how)} {w.remarks}" for w in said
        ]
        return [line.strip() for line in (*lines, self.onward(station_id, ways)) if line]

    def way(self, station_id: str, current: CurrentWay) -> WayInWords:
        way, say = current.way, self._say
        destinations = ", ".join(self._stretches(station_id, way.minutes))
        if way.kind != "go":
            return WayInWords(destinations, say[way.kind], "")
        how = self._step(way.steps[0]) + self._changes(way.steps[1:])
        if current.change_at:
            how += say["change_at"].format(station=self._name(current.change_at))
        span = dict.fromkeys(_rounded(pick(way.minutes.values())) for pick in (min, max))
        remarks = [say["about"].format(minutes="–".join(map(str, span)))]
        if current.next_bus_at:
            time = f"{current.next_bus_at.astimezone(self._network.timezone):%H:%M}"
            remarks.insert(0, say["first_bus"].format(time=time))
        if way.crowded:
            remarks.append(say["crowded"])
        if way.walk_unchecked:
            remarks.append(say["walk_unchecked"])
        return WayInWords(destinations, how, " ".join(remarks))

    def onward(self, station_id: str, ways: Sequence[CurrentWay]) -> str:
        """Where riders who go beyond the closure find trains again, if the ways lead to such a place."""
        going = (each.way for each in ways if each.way.kind == "go" and not each.way.after_last_train)
        reached = {there for way in going for there in way.minutes}
        names = [self._name(end) for end in self._ends_with_trains if end in reached and end != station_id]
        return self._say["trains_from"].format(stations=self._either(names)) if names else ""

    def headsign(self, code: str, towards: str) -> str:
        text = self._step(AdviceStep(kind="bridge_bus", from_station="", line=code, towards=towards))
        return text[0].upper() + text[1:]

    @cached_property
    def _ends_with_trains(self) -> list[str]:
        closed = {station for closure in self._closures for station in closure.stations}
        skipped = {s for c in self._closures if c.kind != "segment_closed" for s in c.stations}
        ends = (
            end
            for closure in self._closures
            for end in closure.stations[:1] + closure.stations[-1:]
            for pattern in self._network.patterns
            if end not in skipped and pattern.route_id in closure.route_ids
            if any(a == end and b not in closed for a, b in pairwise(pattern.stations))
        )
        return list(dict.fromkeys(ends))

    def _closure(self, closure: Closure) -> str:
        say, network, names = self._say, self._network, [self._name(each) for each in closure.stations]
        lines = dict.fromkeys(route_names([route_id], network) for route_id in closure.route_ids)
        towards = ""
        if closure.direction_id is not None:
            end = terminus(closure, network)
            towards = say["towards"].format(station=end) if end else say["one_direction"]
        via = way_round(closure, network) if closure.kind == "segment_closed" else ""
        return say[closure.kind].format(
            lines=", ".join(map(self._line, lines)) or say["all_lines"],
            towards=towards,
            first="".join(names[:1]),
            last="".join(names[-1:]),
            via=via and say["via"].format(station=via),
            stations=self._either(names),
        )

    def _line(self, name: str) -> str:
        """A line that has only a number is "Line 3" in the control room's English."""
        number = name.removeprefix("Line ")
        return self._say["line"].format(name=number) if number.isdecimal() else name

    def _step(self, step: AdviceStep) -> str:
        say = self._say
        if step.kind == "train" and not step.line:
            return say["any_train"]
        towards = step.towards and say["towards"].format(station=self._name(step.towards))
        if step.kind == "train":
            walk = step.board_at and say["walk_to"].format(stop=step.board_at)
            ride = walk + say["train"].format(line=self._line(step.line), towards=towards)
        else:
            stop = step.board_at and say["board_at"].format(stop=step.board_at)
            ride = say[step.kind].format(line=step.line, towards=towards) + stop
        return ride + self._changes(step.changes)

    def _changes(self, steps: Sequence[AdviceStep]) -> str:
        at = self._say["change"]
        return "".join(at.format(station=self._name(each.from_station)) + self._step(each) for each in steps)

    def _stretches(self, station_id: str, destinations: Mapping[str, float]) -> Iterator[str]:
        """In the order in which a rider would pass them."""
        left = dict(destinations)
        for line in (closure.stations for closure in self._closures if closure.kind == "segment_closed"):
            here = line.index(station_id) if station_id in line else 0
            for side in (line[:here][::-1], line[here:]):
                for run in [list(run) for wanted, run in groupby(side, left.__contains__) if wanted]:
                    names = [self._name(each) for each in run]
                    left = {there: minutes for there, minutes in left.items() if there not in run}
                    if len(run) < _SHORTEST_STRETCH:
                        yield from names
                    else:
                        yield self._say["stretch"].format(first=names[0], last=names[-1])
        yield from sorted(map(self._name, left))

    def _either(self, names: Sequence[str]) -> str:
        return f" {self._say['or']} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def _name(self, station_id: str) -> str:
        station = self._network.stations.get(station_id)
        return " ".join(station.name.split()) if station else station_id


def _rounded(minutes: float) -> int:
    return max(round(minutes / _ROUNDED_TO_MIN), 1) * _ROUNDED_TO_MIN
