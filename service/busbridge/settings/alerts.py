"""Settings for reading alerts."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from busbridge.settings.base import Section


class AlertSettings(Section):
    languages: tuple[str, ...] = ("en", "es")
    """Which translation of an alert to read, in order of preference."""
    mixed_feed: bool = False
    """The feed also carries trip updates or vehicles, so a record with only those means no alerts."""
    max_record_mb: float = Field(default=32, gt=0)
    """A larger record is refused."""
    max_unzipped_mb: float = Field(default=64, gt=0)
    """A gzip record that unpacks to more is refused."""
    max_text_format_mb: float = Field(default=8, gt=0)
    """A larger record in protobuf text format, which is slow to parse, is refused."""
    max_entities: int = Field(default=20_000, ge=1)
    """A record with more entities is refused."""
    max_entity_mb: float = Field(default=2, gt=0)
    """A record with a larger entity is refused."""
    max_parts: int = Field(default=500_000, ge=1)
    """A record whose alerts have more periods and selectors in all is refused."""


def _regular_expression(text: str) -> str:
    try:
        groups = re.compile(text).groups
    except re.error as error:
        raise ValueError(f"not a regular expression: {error}") from error
    if text and not groups:
        raise ValueError("needs a group in parentheses")
    return text


Effect = Literal[
    "NO_SERVICE", "REDUCED_SERVICE", "SIGNIFICANT_DELAYS", "DETOUR", "ADDITIONAL_SERVICE", "MODIFIED_SERVICE",
    "OTHER_EFFECT", "UNKNOWN_EFFECT", "STOP_MOVED", "NO_EFFECT", "ACCESSIBILITY_ISSUE",
]  # fmt: skip


class Rule(Section):
    """What one kind of alert means. With neither `effects` nor `categories` it matches every alert."""

    effects: tuple[Effect, ...] = ()
    """GTFS-realtime effects that it matches, such as `DETOUR`. An absent effect is `UNKNOWN_EFFECT`."""
    categories: tuple[str, ...] = ()
    """The agency's own types (Mercury `alert_type`, or `effect_detail`) that it matches, with `*` for any."""
    means: Literal["outage", "see_text", "see_header", "nothing"] = "outage"
    """`outage`: a closure, or else `review`. `see_text`, `see_header`: only if those words say so."""
    stops: Literal["closed", "stretch", "ends", "skipped", "hints"] = "hints"
    """What an outage's tagged stops are: the `closed` ones, boundaries left out; the whole `stretch`,
    boundaries included; its two `ends`; stations `skipped` by passing trains; or `hints` for the text."""
    whole_route: bool = False
    """An outage that tags no stop, and whose text names no stretch, closes the route."""


Phrases = tuple[Annotated[str, Field(pattern=r"\w")], ...]


class Wording(Section):
    """Phrases, blind to case and accents. `a|b`: either word; `*`: any ending; `...`: up to four words;
    `<any>`: more of the same clause."""

    no_trains: Phrases = ()
    """Trains do not run: "suspended"."""
    not_stopping: Phrases = ()
    """Trains pass the stations that follow: "skips"."""
    closed: Phrases = ()
    """A station, or something in it, is shut."""
    express: Phrases = ()
    """Trains skip the local stations of the stretch that follows."""
    buses: Phrases = ()
    """Buses cover a stretch, which may be longer than the closure."""
    beside_trains: Phrases = ()
    """Those `buses` phrases that are also said of buses that run beside the trains."""
    running: Phrases = ()
    """Trains do run on a stretch."""
    only_running: Phrases = ()
    """Trains run on a stretch and nowhere else."""
    in_sections: Phrases = ()
    """Trains run on each of the stretches that follow, and not between them."""
    ending: Phrases = ()
    """Trains go no further than a station: "terminate"."""
    calling: Phrases = ()
    """Trains do call at the stations that follow."""
    suspect: Phrases = ()
    """May be an outage, so a person should look: "rerouted"."""
    lesser: Phrases = ()
    """Delays and other changes that strand nobody."""
    routine: Phrases = ()
    """Everyday matters. A stretch in a sentence with none of these, and no other phrase, goes to review."""
    all_clear: Phrases = ()
    """The outage is over."""
    harmless: Phrases = ()
    """Looks like one of the others and is not: "no change to service"."""
    facilities: Phrases = ()
    """Things other than trains and stations that get closed or suspended."""
    causes: Phrases = ()
    """Introduces the cause, whose place need not be the closure's."""
    some_trains: Phrases = ()
    """Only one train is meant, or a few, or another operator's."""
    maybe: Phrases = ()
    """It is not certainly happening: it may, or it did."""
    still: Phrases = ()
    """The outage goes on, whatever else is over."""
    halted: Phrases = ()
    """Those `no_trains` phrases after which "at A" is where the trouble lies, not a closed station."""
    whole_line: Phrases = ()
    """The outage is of the whole line."""
    between: Phrases = ()
    """Opens a stretch."""
    from_: Phrases = Field(default=(), alias="from")
    """May open a stretch, or a time."""
    to: Phrases = ()
    """Joins the ends of a stretch that opens with `from`."""
    and_: Phrases = Field(default=(), alias="and")
    """Joins the ends of a stretch, or the stations of a list."""
    at: Phrases = ()
    """Opens a list of stations."""
    near: Phrases = ()
    """Gives a place, but no extent: "near"."""
    partly: Phrases = ()
    """Only some part of the line is meant."""
    towards: Phrases = ()
    """Opens the name of a direction."""
    station: Phrases = ()
    """The word for a station."""
    platform: Phrases = ()
    """The word for a platform."""
    line: Phrases = ()
    """The word for a line."""
    prepositions: Phrases = ()
    """Words that `...` never spans, so that "no bikes on trains" is not "no ... trains"."""
    this: Phrases = ()
    """Words that, before the word for a station, mean the one that the alert tags."""
    articles: Phrases = ()
    """Small words that a station's name may gain or lose."""
    fillers: Phrases = ()
    """Words that may stand between a station and "closed"."""
    icons: Phrases = ()
    """Words that stand for a picture after a station's name."""
    times: Phrases = ()
    """Days, months and other words of time, which are never stations."""
    breaks: Phrases = ()
    """Words that begin a new statement: "but"."""


class Profile(Section):
    """How one agency writes alerts. Lists and tables add to those of the profile that it extends."""

    extends: str = "standard"
    """The profile to start from."""
    agency_names: tuple[str, ...] = ()
    """Values of `agency_name`, with `*` for any, for which `busbridge check` suggests this profile."""
    rules: tuple[Rule, ...] = ()
    """The first that matches an alert applies; these come before the extended profile's."""
    separate_selectors: bool = False
    """Routes and stops are separate entities that are meant together, against the specification."""
    any_agency: bool = False
    """The feed's agency ids are not the timetable's, so do not compare them."""
    text_first: bool = False
    """The tagged stops are only picked out of the text, so the text is the better guide."""
    line_pattern: Annotated[str, AfterValidator(_regular_expression)] = ""
    """A regular expression. Route ids for which its groups are equal are one line, known or not."""
    includes: dict[str, tuple[str, ...]] = {}
    """By route id, other routes that its alerts also concern, such as its express."""
    aliases: dict[str, tuple[str, ...]] = {}
    """By the name used in alerts, the stations meant (ids, or names in the timetable)."""
    abbreviations: dict[str, str] = {}
    """Words of station names, and the form to compare them in."""
    directions: dict[str, Literal[0, 1]] = {}
    """Words such as "uptown", and their `direction_id`."""
    areas: dict[str, tuple[float, float]] = {}
    """Districts that alerts name, and the latitude and longitude of their middle."""
    wording: Wording = Wording()
