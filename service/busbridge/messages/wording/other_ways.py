"""The routes and lines that take displaced riders, in a dispatcher's words."""

from collections.abc import Sequence
from datetime import tzinfo

from busbridge.messages.plan.forecast import RouteForecast
from busbridge.messages.words import counted, listed

_MOST_NAMED = 4


def in_words(route: RouteForecast, zone: tzinfo) -> RouteForecast:
    name, room = _name(route), f"{'an estimated ' * route.estimate}{route.room_per_hour:,.0f}"
    text = (
        f"{name[0].upper()}{name[1:]} takes {counted(route.riders_per_hour, 'displaced rider')} an hour"
        f"{f' {route.place}' * bool(route.place)}, with room for {room}."
    )
    if route.full_at:
        verb = "is likely to" if route.estimate else "will"
        text += f" It {verb} be full from {route.full_at.astimezone(zone):%H:%M}, and leave riders behind."
    return route.model_copy(update={"text": text})


def taking_riders(routes: Sequence[RouteForecast]) -> str:
    """A sentence with a space before it, or nothing; as is the next."""
    names = [_name(route) for route in routes if route.riders_per_hour >= 1]
    return f" Riders also take {listed(list(dict.fromkeys(names)), _MOST_NAMED)}." if names else ""


def will_be_full(routes: Sequence[RouteForecast], zone: tzinfo) -> str:
    full = sorted((route.full_at, n, route) for n, route in enumerate(routes) if route.full_at)
    names = dict.fromkeys(f"{_name(route)} ({at.astimezone(zone):%H:%M})" for at, _, route in full)
    likely = "Likely to" if any(route.estimate for *_, route in full) else "Will"
    return f" {likely} be full: {listed(list(names), _MOST_NAMED)}." if full else ""


def _name(route: RouteForecast) -> str:
    """A bare "line A" would be taken for one of the bridge's own."""
    if route.kind == "regular_bus":
        return f"bus {route.route}"
    return route.route if len(route.route) > 3 else f"rail line {route.route}"
