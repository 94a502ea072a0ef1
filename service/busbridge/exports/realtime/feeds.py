"""This module writes a bulletin as the two GTFS-realtime feeds for riders. Each is a full dataset."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Literal

from google.transit import gtfs_realtime_pb2 as pb

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.own import ID_PREFIX, marked
from busbridge.exports.gtfs import day_start
from busbridge.exports.realtime.bulletin import Bulletin, Disruption
from busbridge.exports.realtime.trains import BrokenTrain, broken_trains
from busbridge.messages.advice.buses import PromisedTrip
from busbridge.messages.advice.wording import AdviceWriter
from busbridge.railway.network.model import Network
from busbridge.settings.planning import Language

Entity = dict[str, Any]
"""A `FeedEntity`, as the arguments that make one."""

FeedName = Literal["alerts", "trip-updates"]
MEDIA_TYPE = "application/x-protobuf"


def feed_message(name: FeedName, bulletin: Bulletin) -> Any:
    """A `FeedMessage`. With no disruption it is empty, which gives a journey planner its timetable back."""
    header = {"gtfs_realtime_version": "2.0", "incrementality": "FULL_DATASET"}
    entities = {entity["id"]: entity for entity in _ENTITIES[name](bulletin)}  # Buses may travel together.
    return pb.FeedMessage(
        header=header | {"timestamp": int(bulletin.now.timestamp())}, entity=entities.values()
    )


def _alerts(bulletin: Bulletin) -> Iterator[Entity]:
    """One for each incident's routes, and one with the advice for each of its stations."""
    for each in bulletin.disruptions:
        plan, languages = each.plan, bulletin.settings.languages
        writers = {
            language: AdviceWriter(language, plan.closures, bulletin.network) for language in languages
        }
        period = {"start": int(each.since.timestamp())} | (
            {"end": int(each.until.timestamp())} if each.until else {}
        )
        header = _translated({language: marked(writer.notice()) for language, writer in writers.items()})
        common = {"active_period": [period], "header_text": header}
        if routes := [selector for closure in plan.closures for selector in _selectors(closure)]:
            whole = all(closure.kind == "route_closed" for closure in plan.closures) and not each.trips
            notices = _translated({language: f"{writer.notice()}." for language, writer in writers.items()})
            alert: Entity = {
                "informed_entity": routes,
                "effect": "NO_SERVICE" if whole else "MODIFIED_SERVICE",
            }
            yield {
                "id": f"{ID_PREFIX}:{plan.incident_id}",
                "alert": common | alert | {"description_text": notices},
            }
        for station, ways in each.ways.items():
            if station not in bulletin.network.stations:
                continue
            texts = {
                language: "\n".join(writer.lines(station, ways)) or f"{writer.notice()}."
                for language, writer in writers.items()
            }
            own = [s for c in plan.closures if station in c.stations for s in _selectors(c)] or [{}]
            alert = {
                "informed_entity": [selector | {"stop_id": station} for selector in own],
                # Some planners close a stop on NO_SERVICE, and the buses call there.
                "effect": "MODIFIED_SERVICE",
                "description_text": _translated(texts),
            }
            yield {"id": f"{ID_PREFIX}:{plan.incident_id}:{station}", "alert": common | alert}


def _selectors(closure: Closure) -> list[dict[str, object]]:
    direction = {} if closure.direction_id is None else {"direction_id": closure.direction_id}
    return [{"route_id": route_id, **direction} for route_id in closure.route_ids]


def _translated(texts: Mapping[Language, str]) -> dict[str, object]:
    return {"translation": [{"language": language, "text": text} for language, text in texts.items()]}


def _trip_updates(bulletin: Bulletin) -> Iterator[Entity]:
    for train in broken_trains(bulletin):
        yield from _train_updates(train, bulletin)
    for disruption in bulletin.disruptions:
        for trip in disruption.trips:
            if all(station in bulletin.network.stations for station, _ in trip.calls):
                yield _bus_update(trip, disruption, bulletin)


def _train_updates(train: BrokenTrain, bulletin: Bulletin) -> Iterator[Entity]:
    """Planners ride through stops that are only skipped, so the trip ends at the gap and the rest is new."""
    listing, (own, *beyond) = train.listing, train.parts
    route: Entity = {"route_id": listing.route_id}
    route |= {} if listing.direction_id is None else {"direction_id": listing.direction_id}
    trip = {"trip_id": train.trip_id, "start_date": f"{train.day:%Y%m%d}"}
    trip |= {"start_time": _clock(train.start_s)} if listing.by_frequency else {}
    name = "busbridge:" + ":".join(trip.values())
    skipped = [
        {"stop_sequence": sequence, "stop_id": stop_id, "schedule_relationship": "SKIPPED"}
        for call, (sequence, stop_id) in enumerate(zip(listing.stop_sequences, listing.stop_ids, strict=True))
        if own and call not in own
    ]
    descriptor = trip | route | {"schedule_relationship": "SCHEDULED" if own else "CANCELED"}
    yield {"id": name, "trip_update": {"trip": descriptor, "stop_time_update": skipped}}
    for part in beyond:
        if train.times[part[-1]] >= bulletin.now.timestamp():
            calls = [(listing.stop_ids[call], train.times[call]) for call in part]
            yield _new_trip(f"{name}:{listing.stop_sequences[part[0]]}", route, calls, bulletin.network, {})


def _bus_update(trip: PromisedTrip, disruption: Disruption, bulletin: Bulletin) -> Entity:
    network, plan, line, departure = bulletin.network, disruption.plan, trip.line, trip.departure
    bus_route_id, stations = bulletin.settings.bus_route_id, [station for station, _ in trip.calls]
    route_id = _closed_route(plan.closures, line.stops, network)
    stop_ids = []
    for station in stations:
        # Under a rail route the buses call at its platforms, where every planner lets riders change.
        kerb = line.kerb_at(station, departure.direction) if bus_route_id else None
        listed = kerb.stop_id if kerb and is_stop(kerb.stop_id, network) else None
        stop_ids.append(listed or network.platform_for(station, [route_id], stations[-1]))
    calls = [(stop_id, int(at.timestamp())) for stop_id, (_, at) in zip(stop_ids, trip.calls, strict=True)]
    name = f"busbridge:{plan.incident_id}:{line.code}:{departure.direction}:{departure.stop}"
    writer = AdviceWriter(bulletin.settings.languages[0], plan.closures, network)
    shown = {"trip_headsign": writer.headsign(line.code, stations[-1]), "trip_short_name": line.code}
    route = {"route_id": bus_route_id or route_id}
    return _new_trip(f"{name}:{int(departure.at.timestamp())}", route, calls, network, shown)


def is_stop(stop_id: str | None, network: Network) -> bool:
    """Whether the agency's timetable has it, and not as a parent station."""
    listed = stop_id in network.other_stop_ids or stop_id in network.station_of
    return listed and (stop_id not in network.stations or stop_id in network.platforms)


def _closed_route(closures: Sequence[Closure], stops: Sequence[str], network: Network) -> str:
    """The one that calls at most of these stations. A planner refuses a route that has no trips."""
    closed = {route_id for closure in closures for route_id in closure.route_ids}
    best = max(network.patterns, key=lambda p: (p.route_id in closed, len({*stops} & {*p.stations}), p.trips))
    return best.route_id


def _new_trip(
    trip_id: str, route: Entity, calls: Sequence[tuple[str, int]], network: Network, shown: Mapping[str, str]
) -> Entity:
    day, start_s = _service_day(calls[0][1], network)
    trip = {"trip_id": trip_id, "start_date": f"{day:%Y%m%d}", "start_time": _clock(start_s)}
    updates = [
        {
            "stop_sequence": sequence,
            "stop_id": stop_id,
            "arrival": {"time": time},
            "departure": {"time": time},
        }
        for sequence, (stop_id, time) in enumerate(calls, start=1)
    ]
    update = {"trip": trip | route | {"schedule_relationship": "NEW"}, "stop_time_update": updates}
    return {"id": trip_id, "trip_update": update | ({"trip_properties": shown} if shown else {})}


def _service_day(time: int, network: Network) -> tuple[date, int]:
    """The last day that has begun by then, and the seconds into it."""
    day = date(1970, 1, 2) + timedelta(days=time // 86_400)
    while (start := int(day_start(day, network.timezone).timestamp())) > time:
        day -= timedelta(days=1)
    return day, time - start


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


_ENTITIES: Mapping[FeedName, Callable[[Bulletin], Iterator[Entity]]] = {
    "alerts": _alerts,
    "trip-updates": _trip_updates,
}
