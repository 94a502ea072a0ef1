"""This module makes an Alert of one entity's fields, from JSON of any spelling or from protobuf."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from google.transit import gtfs_realtime_pb2

from busbridge.alerts.decoding.fields import (
    Fields,
    identifier,
    integer,
    is_never,
    known_fields,
    listed,
    posix_s,
    spelled_alike,
    strangers,
)
from busbridge.alerts.decoding.markup import plain_text
from busbridge.alerts.decoding.model import Alert, Selector

_EFFECTS = {number: name for name, number in gtfs_realtime_pb2.Alert.Effect.items()}
_CAUSES = {number: name for name, number in gtfs_realtime_pb2.Alert.Cause.items()}
_IN_AN_ALERT = {name.replace("_", "") for name in gtfs_realtime_pb2.Alert.DESCRIPTOR.fields_by_name}
_IN_A_SELECTOR = {"agencyid", "routeid", "routetype", "directionid", "stopid", "trip"}
_IN_A_TRIP = {"tripid", "routeid", "directionid", "starttime", "startdate", "schedulerelationship"}
_STAND_INS = {
    ("informedentity",): "entit|selector|affect|route|stop|line",
    ("activeperiod", "impactperiod", "communicationperiod"): "period|^(start|end|valid)",
    ("headertext", "descriptiontext"): "header|title|summary|descri|message|text|body",
    ("effect",): "^effect(name|type|code)",
}
"""Where none of these fields is given, an unknown one with such a name holds what they should."""


def read_alert(alert_id: str, value: object, languages: Sequence[str]) -> Alert:
    """Whatever cannot be read is named in `fault`; the rest is kept."""
    faults: list[str] = []

    def attempt(read: Callable[[], Any], otherwise: object) -> Any:
        try:
            return read()
        except ValueError as error:
            faults.append(str(error))
            return otherwise

    fields = attempt(lambda: known_fields(value, "the alert", _IN_AN_ALERT | {"mercuryalert"}), {})
    if fields and isinstance(value, dict):
        attempt(lambda: _check_nothing_is_lost(value, fields), None)
    header, tag = attempt(lambda: _text(fields.get("headertext"), languages), ("", ""))
    description, other_tag = attempt(lambda: _text(fields.get("descriptiontext"), languages), ("", ""))
    return Alert(
        id=alert_id,
        effect=attempt(lambda: _named(fields.get("effect"), _EFFECTS), None),
        category=attempt(lambda: _category(fields, languages), None),
        header=header,
        description=description,
        periods_s=attempt(lambda: _periods(fields), ()),
        selectors=attempt(lambda: tuple(map(_selector, listed(fields.get("informedentity")))), ()),
        cause=attempt(lambda: _named(fields.get("cause"), _CAUSES), None),
        cause_detail=attempt(lambda: _text(fields.get("causedetail"), languages)[0], ""),
        language=tag or other_tag,
        fault=faults[0] if faults else None,
    )


def _check_nothing_is_lost(given: dict[str, Any], fields: Fields) -> None:
    for names, like in _STAND_INS.items():
        if fields.keys().isdisjoint(names) and (unknown := strangers(given, _IN_AN_ALERT, like)):
            raise ValueError(f"the alert has unknown fields: {unknown}")


def _named(value: object, names: Mapping[int, str]) -> str | None:
    """An enumeration's value, from its number, or its name as `NO_SERVICE`, `NoService` or `no-service`."""
    given = identifier(value) or ""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", given).upper()
    name = names.get(int(name), "") if name.isdecimal() else name
    return name if name and not name.startswith("UNKNOWN") else None


def _category(fields: Fields, languages: Sequence[str]) -> str | None:
    mercury = spelled_alike(fields.get("mercuryalert", {}), "the Mercury extension")
    return _text(mercury.get("alerttype") or fields.get("effectdetail"), languages)[0] or None


def _text(value: object, languages: Sequence[str]) -> tuple[str, str]:
    """The most wanted translation that is not empty, and its tag."""
    if value is None or isinstance(value, str):
        return plain_text(value or ""), ""
    translations = [
        (str(translation.get("text", "")), (identifier(translation.get("language")) or "").lower())
        for translation in _translations(value)
    ]

    def rank(translation: tuple[str, str]) -> tuple[int, bool]:
        tag = translation[1]
        wanted = (n for n, language in enumerate(languages) if tag.startswith(language.lower()))
        return next(wanted, len(languages) + bool(tag)), "html" in tag

    texts = ((plain_text(text), tag) for text, tag in sorted(translations, key=rank))
    return next((found for found in texts if found[0]), ("", ""))


def _translations(value: object) -> list[Fields]:
    if isinstance(value, dict) and value and all(re.fullmatch(r"[a-z]{2}([-_]\w+)?", tag) for tag in value):
        value = [{"language": tag, "text": text} for tag, text in value.items()]
    if not isinstance(value, list):
        fields = known_fields(value, "a text", {"translation", "text"})
        value = [fields] if "text" in fields else listed(fields.get("translation"))
    found = [{"text": item} if isinstance(item, str) else item for item in value]
    for item in found:
        fields = spelled_alike(item, "a translation")
        if isinstance(fields.get("text"), dict | list):
            raise ValueError("a translation's text is not text")
        if "text" not in fields and (unknown := strangers(item, {"language"})):
            raise ValueError(f"a translation has no text, but unknown fields: {unknown}")
    return [spelled_alike(item, "a translation") for item in found]


def _periods(fields: Fields) -> tuple[tuple[int | None, int | None], ...]:
    given = fields.get("impactperiod") or fields.get("communicationperiod") or fields.get("activeperiod")
    periods = tuple(map(_period, listed(given)))
    starts, ends = (sorted(filter(None, bounds)) for bounds in zip(*periods, (None, None), strict=True))
    # Some feeds give a start and its end as two periods, which together would mean "always".
    if len(periods) == 2 * len(starts) == 2 * len(ends) and all(any(p) and not all(p) for p in periods):
        paired = tuple(zip(starts, ends, strict=True))
        return paired if all(start < end for start, end in paired) else periods
    return periods


def _period(value: Any) -> tuple[int | None, int | None]:
    fields = spelled_alike(value, "a period")
    if not ("start" in fields and "end" in fields) and (unknown := strangers(value, {"start", "end"})):
        raise ValueError(f"a period has unknown fields: {unknown}")
    if is_never(fields.get("start")):
        raise ValueError(f"a period starts absurdly late: {str(fields['start'])[:40]!a}")
    return posix_s(fields.get("start")), posix_s(fields.get("end"))


def _selector(value: Any) -> Selector:
    fields = known_fields(value, "an informed entity", _IN_A_SELECTOR | {"facilityid", "activities"})
    # Dropping a stop or a trip would widen the selector to its whole route.
    if not fields.keys() <= _IN_A_SELECTOR and (
        unknown := strangers(
            value, _IN_A_SELECTOR | {"tripid"}, "^(stop|station|route|line|trip)(s|ids?|code)?$"
        )
    ):
        raise ValueError(f"an informed entity has unknown fields: {unknown}")
    trip = known_fields(fields.get("trip", {}), "a trip", _IN_A_TRIP)
    return Selector(
        agency_id=identifier(fields.get("agencyid")),
        route_id=identifier(fields.get("routeid")) or identifier(trip.get("routeid")),
        route_type=integer(fields.get("routetype"), "route_type"),
        direction_id=integer(fields.get("directionid", trip.get("directionid")), "direction_id"),
        stop_id=identifier(fields.get("stopid")),
        trip=identifier(trip.get("tripid", fields.get("tripid"))) or identifier(trip.get("starttime")),
    )
