"""This module says what a problem takes for granted, in a dispatcher's words."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from busbridge.alerts.closures.model import Closure
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.words import listed
from busbridge.railway.network.area import Area
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Service
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.model import UncheckedWalks
from busbridge.situation.rules import Rules
from busbridge.situation.walking.evidence import longest_walk_km
from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Matrix, Problem


def on_closures(
    announced: Sequence[Closure], as_run: Sequence[Closure], rules: Rules
) -> Iterator[Assumption]:
    named = {station for closure in announced for station in closure.stations}
    if unknown := sorted(named - rules.network.stations.keys()):
        text = f"No train in the timetable calls at {listed(unknown)}: no bus is planned there."
        yield Assumption(topic="closure", text=text)
    closed = dict.fromkeys(station for closure in as_run for station in closure.stations)
    if added := _names([station for station in closed if station not in named], rules):
        text = f"The closure is widened to where trains can turn, taking in {added}."
        yield Assumption(topic="closure", text=text)
    if any(c.kind == "segment_closed" and set(c.route_ids) - rules.turn_backs.keys() for c in as_run):
        text = "Trains are taken to turn at the ends of the closure, and to run as usual beyond."
        yield Assumption(topic="closure", text=text)
    idle = rules.network.idle_routes
    if names := sorted(
        {idle[r].name for c in as_run if set(c.route_ids) <= idle.keys() for r in c.route_ids}
    ):
        yield Assumption(
            topic="timetable", text=f"No bus is planned for {listed(names)}: it has no timetable."
        )
    routes = {route for closure in as_run for route in closure.route_ids}
    for text in rules.network.notes_on(routes, closed):
        yield Assumption(topic="timetable", text=text, estimate=True)


def on_timetable(closures: Sequence[Closure], service: Service) -> Iterator[Assumption]:
    routes = {route for closure in closures for route in closure.route_ids or service.borrowed_days}
    borrowed = {day for route, day in service.borrowed_days.items() if route in routes}
    if days := [f"{day:%A} {day.day} {day:%B %Y}" for day in sorted(borrowed)]:
        text = f"The timetable has no usual service for this day: the trains of {listed(days)} stand in."
        yield Assumption(topic="timetable", text=text, estimate=True)


def on_area(area: Area, rules: Rules) -> Iterator[Assumption]:
    if len(area) < len(rules.network.stations):
        text = f"Only trips between the {len(area)} stations nearest to the closure are counted."
        yield Assumption(topic="demand", text=text, estimate=True)


def on_riders(
    displaced: float, diverted: float, uncounted: Iterable[str], rules: Rules
) -> Iterator[Assumption]:
    text = f"The closure breaks {displaced:,.0f} trips in {rules.settings.model.horizon_min:g} minutes."
    if round(diverted):
        text += f" {diverted:,.0f} have their own way round, by rail or on foot, and are not planned for."
    if no_show := rules.settings.demand.no_show_share:
        whom = "the rest" if round(diverted) else "these riders"
        text += f" {no_show:.0%} of {whom} are taken not to come."
    yield Assumption(topic="demand", text=text)
    if names := _names(sorted(uncounted), rules):
        text = f"The demand file has nothing for {names}: no riders are planned for there."
        yield Assumption(topic="demand", text=text, estimate=True)


def on_stations(bridge: Bridge, problem: Problem, rules: Rules) -> Iterator[Assumption]:
    if bridge.left_out:
        text = (
            f"A plan holds at most {rules.settings.lines.max_stations} stations: the ends of each stretch,"
            f" then the worst hit. No bus calls at {_names(bridge.left_out, rules, most=30)};"
            " their riders are counted at the nearest station that is in the plan."
        )
        yield Assumption(topic="closure", text=text, estimate=True)
    if names := _names([s for s in bridge.bridged if not rules.has_bus_stop(s)], rules):
        yield Assumption(topic="kerbs", text=f"Buses cannot stop at {names}.")
    stops = [s for s in problem.stations if s.id in bridge.bridged and rules.has_bus_stop(s.id)]
    if guessed := [stop for stop in stops if not rules.kerb_is_known(stop.id)]:
        where = "each station" if guessed == stops else _names([stop.id for stop in guessed], rules)
        text = (
            f"Kerbs are taken to have {guessed[0].berths} berths at {where}, which pass up to"
            f" {max(call_limit(problem, stop) for stop in guessed)} bus calls"
            f" in {problem.horizon_min:g} minutes."
        )
        yield Assumption(topic="kerbs", text=text, estimate=True)


def on_walks(
    bridge: Bridge, problem: Problem, unchecked: UncheckedWalks, rules: Rules
) -> Iterator[Assumption]:
    if any(end in problem.demand.get(start, {}) for _, start, end in unchecked):
        text = (
            "Some walks are judged only by how close stations and stops lie, and riders are told that the way"
            " is not known. Name any stations that water or a fence divides in walking.barred."
        )
        yield Assumption(topic="roads", text=text, estimate=True)
    stations, within_km = (
        rules.network.stations,
        longest_walk_km(rules.settings) / rules.settings.roads.detour,
    )
    gaps = [
        f"between {rules.name(a)} and {rules.name(b)}"
        for a, b in dict.fromkeys(hop for corridor in bridge.corridors for hop in pairwise(corridor))
        if b not in problem.walk_min.get(a, {}) and distance_km(stations[a], stations[b]) <= within_km / 2
    ]
    if gaps:
        text = f"Nobody is taken to walk {listed(gaps, 4)}: no short way on foot is known."
        yield Assumption(topic="roads", text=text)


def on_room(problem: Problem, rules: Rules) -> Iterator[Assumption]:
    settings = rules.settings
    if _open_to_riders(problem.rail_min, problem) or any(room.diverted_per_hour for room in problem.rooms):
        text = (
            f"A train that still runs is taken to hold {settings.demand.train_places:,.0f} riders, and a tram"
            " 30% of that, its own riders first (demand.train_places)."
        )
        guessed = "train_places" not in settings.demand.model_fields_set
        yield Assumption(topic="timetable", text=text, estimate=guessed)
    if buses := [room for room in problem.rooms if room.kind == "regular_bus"]:
        text = f"A regular bus is taken to hold {settings.fleet.capacity:g} riders, its own first."
        if routes := sorted({room.route for room in buses if room.estimate}):
            text += (
                f" Those of {listed(routes)} are estimated, from {settings.borrowing.riders_per_bus_hour:g}"
                " boardings for each hour of driving in the peak. Give counts with borrowing.ridership."
            )
        yield Assumption(topic="demand", text=text, estimate=bool(routes))


def why_no_problem(displaced: float, diverted: float, problem: Problem) -> str | None:
    if sum(sum(row.values()) for row in problem.demand.values()) >= 1:
        return None if problem.lines else "Buses can stop at fewer than two of the stations that need them."
    if diverted >= 1 and displaced - diverted < 1:
        return f"Other trains or a walk serve all {displaced:,.0f} displaced riders as well as a bus could."
    return "No riders are expected to need the closed stretch at this time."


def _open_to_riders(links: Matrix, problem: Problem) -> bool:
    return any(links.get(start, {}).keys() & ends.keys() for start, ends in problem.demand.items())


def _names(station_ids: Iterable[str], rules: Rules, most: int = 8) -> str:
    return listed([rules.name(station) for station in station_ids], most)
