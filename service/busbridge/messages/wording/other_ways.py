"""This module words what the forecast says of the regular buses and trains that take displaced riders."""

from collections.abc import Sequence
from datetime import tzinfo

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import RouteForecast
from busbridge.messages.words import counted, listed, whole


def route_name(route: RouteForecast, *, capital: bool = False) -> str:
    """Such as "bus 7" or "rail line A". A bare "line A" would be taken for a replacement line."""
    if route.kind == "regular_bus":
        name = f"bus {route.route}"
    else:
        name = route.route if len(route.route) > 3 else f"rail line {route.route}"
    return name[0].upper() + name[1:] if capital else name


def route_load(route: RouteForecast, zone: tzinfo) -> str:
    """How many riders one route takes, and whether it has room for them."""
    riders, place = counted(route.riders_per_hour, "displaced rider"), f" {route.place}".rstrip()
    room = f"{'an estimated ' * route.estimate}{whole(route.room_per_hour)}"
    text = f"{route_name(route, capital=True)} takes {riders} an hour{place}, with room for {room}."
    if route.full_at:
        verb = "is likely to" if route.estimate else "will"
        text += f" It {verb} be full from {clock(route.full_at, zone)}, and leave riders behind."
    return text


def routes_taken(routes: Sequence[RouteForecast]) -> str:
    """Empty if no route takes a rider."""
    names = dict.fromkeys(route_name(route) for route in routes if route.riders_per_hour >= 1)
    return f"Riders also take {listed(list(names))}." if names else ""


def routes_filling(routes: Sequence[RouteForecast], zone: tzinfo) -> str:
    """Empty if no route will be full."""
    full = sorted((route.full_at, n, route) for n, route in enumerate(routes) if route.full_at)
    names = dict.fromkeys(f"{route_name(route)} ({clock(at, zone)})" for at, _, route in full)
    likely = "Likely to" if any(route.estimate for *_, route in full) else "Will"
    return f"{likely} be full: {listed(list(names))}." if full else ""
