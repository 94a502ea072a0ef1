"""This module defines the settings for reading alerts."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from busbridge.settings.base import FilePath, Section
from busbridge.settings.wording import Language, Wording


class AlertSettings(Section):
    """Alert settings say which translation to read, which lessons to use, and how large a record may be."""

    languages: tuple[str, ...] = ("en", "es", "fr", "de", "nl")
    """Which translation of an alert to read, in order of preference."""
    lessons: FilePath | None = None
    """A file of lessons: alerts with their meaning, by which others that are worded alike are read."""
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
    """A rule says what one kind of alert means. With no `effects` or `categories` it matches every alert."""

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


class Profile(Section):
    """A profile says how one agency writes alerts.

    Lists and tables add to those of the one that it extends.
    """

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
    exact_periods: bool = False
    """An alert's periods are just when trains do not run, so its text is not read to narrow them."""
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
    """The agency's own phrases, which are added to every language."""
    languages: dict[str, Language] = {}
    """By code, more languages, or more words for `en`, `es`, `fr`, `de` and `nl`."""
