"""This module defines the forecast: what a plan's orders will bring, minute by minute."""

from datetime import datetime, timedelta
from typing import Literal

from pydantic import AwareDatetime, JsonValue

from busbridge.messages.part import MessagePart


class CrowdOverTime(MessagePart):
    """This has a crowd and a wait for each step of the forecast: on the estimated day, if trains stay out."""

    crowd: tuple[float, ...]
    """The most riders waiting in the step."""
    wait_min: tuple[float | None, ...]
    """The mean wait of those who join the queue in the step, whether they board or leave. Null: nobody."""


class StationForecast(CrowdOverTime):
    """This is the forecast for one station."""

    id: str
    name: str
    room: float
    """Riders who can safely wait."""
    calls: tuple[int, ...]
    """Bus calls in each step."""
    first_bus_at: AwareDatetime | None
    """The end of the minute in which the first bus pulls in."""
    peak_crowd: float
    full_at: AwareDatetime | None
    """When riders are first turned away for want of room."""
    mean_wait_min: float | None
    riders_leaving: float
    """These two are expected values, like the forecast's own."""


class IfBack(MessagePart):
    """This is what the orders bring on the estimated day, if trains are back after so long."""

    after_min: int
    probability: float
    buses: int
    """Called by then."""
    delay_min: float
    mean_wait_min: float
    riders_leaving: float
    peak_crowd: float


class Wave(MessagePart):
    """A wave is the buses that are called together, unless trains are back by then."""

    at: AwareDatetime
    buses: int
    chance_needed: float


class Overflow(MessagePart):
    """This warns that a station will be full, and turn riders away."""

    station_id: str
    at: AwareDatetime
    chance: float
    """That trains are still out by then."""
    text: str


class RouteForecast(MessagePart):
    """This is a regular bus route or a line that still runs, and the displaced riders whom it takes.

    The figures are for the first hour of the estimated day, at the route's fullest point.
    """

    kind: Literal["regular_bus", "train"]
    route_id: str
    route: str = ""
    """What riders call it."""
    place: str = ""
    """Its fullest point."""
    stretches: tuple[str, ...] = ()
    """All those on which the plan counts on its room, so that another incident's plan does not."""
    riders_per_hour: float
    room_per_hour: float
    """The places that its own riders leave."""
    estimate: bool = True
    """Its own riders are estimated, not counted."""
    full_at: AwareDatetime | None = None
    """From when it leaves riders behind, if trains stay out. It may be after the first hour."""
    text: str = ""


class Rival(MessagePart):
    """A rival is another way to meet the same outage, evaluated by the same rules."""

    expected_cost: float
    delay_min: float
    buses: int
    saving: float
    """The share of its cost that the plan saves."""


class Telling(MessagePart):
    """This shows how much rests on telling riders: the same orders, if none knew of them and if all did."""

    told_share: float
    """What the forecast assumes. The others expect an all-stops shuttle."""
    cost_if_nobody_told: float
    cost_if_all_told: float
    delay_min_if_nobody_told: float
    delay_min_if_all_told: float


class Outlook(MessagePart):
    """An outlook says how long the outage will last."""

    since: AwareDatetime
    """When it began, or else was first heard of."""
    soon_min: float
    median_min: float
    late_min: float
    """Minutes left from the forecast's start, at chances of 10%, 50% and 90%."""
    text: str


class Forecast(CrowdOverTime):
    """A forecast says what the orders will bring for riders, and what they will cost.

    Single figures are expected values, over when trains return and how wrong the estimates may be. They count
    nothing after the last of `endings`, even if the outage will last longer.
    """

    starts_at: AwareDatetime
    step_min: int
    expected_cost: float
    delay_min: float
    """Rider-minutes lost against travelling by train."""
    kerb_walk_min: float = 0
    """Those of them that bus riders spend walking to and from kerbs. No cost or saving counts them."""
    bus_hours: float
    mean_wait_min: float
    """Minutes spent in queues until trains return, over the riders who join one."""
    riders: float
    """Displaced until trains return."""
    riders_leaving: float
    """Those who tire of waiting, or find the station full. Not those who go another way at once."""
    chance_trains_first: float | None
    """That trains are back before the first bus leaves. Null: no bus is sent."""
    first_bus_at: AwareDatetime | None
    """The first departure."""
    buses_in_service: tuple[int, ...]
    """At the end of each step."""
    stations: tuple[StationForecast, ...]
    endings: tuple[IfBack, ...]
    waves: tuple[Wave, ...]
    warnings: tuple[Overflow, ...]
    other_ways: tuple[RouteForecast, ...] = ()
    """The routes and lines that take displaced riders, the busiest first."""
    no_buses: Rival
    all_stops: Rival | None
    """The all-stops lines alone, by the same search and rules. Null in a provisional plan."""
    telling: Telling | None = None
    """Null if no bus runs, in a provisional plan, and for an outage file in which all riders know."""
    outlook: Outlook | None = None
    """Null for an outage file, which gives its endings."""
    starting_riders: dict[str, JsonValue] | None = None
    """Who is waiting and who is aboard at the start, from which the next revision goes on. It has the outage
    file's `head_start_min`, `waiting`, `queued`, `arriving`, `counted` and `under_way`, if set."""
    text: str = ""
    """The forecast in a sentence or two."""

    @property
    def ends_at(self) -> datetime:
        """The time of the last ending, after which nothing is counted."""
        return self.starts_at + timedelta(minutes=self.endings[-1].after_min)

    @property
    def open_ended(self) -> bool:
        """Whether the last ending stands for all later times too.

        It does not in an outage file, nor when it is the firm end of planned works.
        """
        if not (self.outlook and self.endings):
            return False
        return len(self.endings) > 1 or self.outlook.late_min > self.endings[-1].after_min + 1

    @property
    def outlasted(self) -> bool:
        """Whether the outage will more likely than not go on after `ends_at`."""
        outlook = self.outlook
        return bool(self.open_ended and outlook and outlook.median_min > self.endings[-1].after_min)

    def chance_still_out(self, at: datetime) -> float:
        """The chance that trains are not back by then."""
        minutes = (at - self.starts_at) / timedelta(minutes=1)
        return round(min(sum(each.probability for each in self.endings if each.after_min > minutes), 1), 4)
