"""One entity's fields, from JSON of either spelling or from protobuf, into an Alert."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

from google.transit import gtfs_realtime_pb2

from busbridge.alerts.decoding.markup import plain_text
from busbridge.alerts.decoding.model import Alert, Selector

_EFFECTS = {number: name for name, number in gtfs_realtime_pb2.Alert.Effect.items()}
_LATEST_S = 10**11
"""The year 5138: a larger time is in milliseconds, or finer."""
Fields = dict[str, Any]


@lru_cache(maxsize=512)
def _key(name: str) -> str:
    return name.strip("[]").rpartition(".")[2].replace("_", "").lower()


def spelled_alike(value: object, what: str) -> Fields:
    """`route_id`, `routeId` and `RouteId` all become `routeid`. A null is an absent field."""
    if not isinstance(value, dict):
        raise ValueError(f"{what} is not an object")
    return {_key(name): item for name, item in value.items() if item is not None}


def listed(value: object) -> list[Any]:
    """Converters from XML give a lone item without its list."""
    return [] if value is None else value if isinstance(value, list) else [value]


def identifier(value: object) -> str | None:
    if isinstance(value, dict | list | bool):
        raise ValueError("an id is neither text nor a number")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value).encode(errors="replace").decode().strip() or None


def posix_s(value: Any) -> int | None:
    """Zero stands for an absent time, and so does the largest number that a publisher could write."""
    if isinstance(value, str) and ":" in value:
        moment = datetime.fromisoformat(value.strip())
        if moment.tzinfo is None:
            raise ValueError(f"the time {value[:40]!r} has no UTC offset")
        value = moment.timestamp()
    seconds = _integer(value, "a time") or 0
    if seconds >= 2**63 - 1024:
        return None
    while seconds >= _LATEST_S:
        # 9999-12-31 in seconds is "never"; as milliseconds it would be 1978.
        if seconds < 10**12:
            return None
        seconds //= 1000
    return seconds if seconds > 0 else None


def read_alert(alert_id: str, value: object, languages: Sequence[str]) -> Alert:
    """Whatever cannot be read is named in `fault`; the rest is kept."""
    faults: list[str] = []

    def attempt(read: Callable[[], Any], otherwise: object) -> Any:
        try:
            return read()
        except ValueError as error:
            faults.append(str(error))
            return otherwise

    fields = attempt(lambda: spelled_alike(value, "the alert"), {})
    return Alert(
        id=alert_id,
        effect=attempt(lambda: _effect(fields.get("effect")), None),
        category=attempt(lambda: _category(fields, languages), None),
        header=attempt(lambda: _text(fields.get("headertext"), languages), ""),
        description=attempt(lambda: _text(fields.get("descriptiontext"), languages), ""),
        periods_s=attempt(lambda: _periods(fields), ()),
        selectors=attempt(lambda: tuple(map(_selector, listed(fields.get("informedentity")))), ()),
        fault=faults[0] if faults else None,
    )


def _integer(value: Any, what: str) -> int | None:
    if isinstance(value, dict) and "low" in value:  # How JavaScript's protobuf writes 64 bits.
        return (_integer(value["low"], what) or 0) % 2**32 + (_integer(value.get("high"), what) or 0) * 2**32
    try:
        return None if value in (None, "") else int(float(value))
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} is not a number: {str(value)[:40]!r}") from None


def _effect(value: object) -> str | None:
    name = (identifier(value) or "").upper().replace(" ", "_")
    name = _EFFECTS.get(int(name), "") if name.isdecimal() else name
    return name if name not in ("", "UNKNOWN_EFFECT") else None


def _category(fields: Fields, languages: Sequence[str]) -> str | None:
    mercury = spelled_alike(fields.get("mercuryalert", {}), "the Mercury extension")
    return _text(mercury.get("alerttype") or fields.get("effectdetail"), languages) or None


def _text(value: object, languages: Sequence[str]) -> str:
    if value is None or isinstance(value, str):
        return plain_text(value or "")
    given = value if isinstance(value, list) else listed(spelled_alike(value, "a text").get("translation"))
    translations = [spelled_alike(item, "a translation") for item in given]

    def rank(translation: Fields) -> tuple[int, bool]:
        tag = str(translation.get("language", "")).strip().lower()
        wanted = (n for n, language in enumerate(languages) if tag.startswith(language.lower()))
        return next(wanted, len(languages) + bool(tag)), "html" in tag

    texts = (plain_text(str(translation.get("text", ""))) for translation in sorted(translations, key=rank))
    return next(filter(None, texts), "")


def _periods(fields: Fields) -> tuple[tuple[int | None, int | None], ...]:
    given = fields.get("impactperiod") or fields.get("communicationperiod") or fields.get("activeperiod")
    periods = (spelled_alike(period, "a period") for period in listed(given))
    return tuple((posix_s(period.get("start")), posix_s(period.get("end"))) for period in periods)


def _selector(value: object) -> Selector:
    fields = spelled_alike(value, "an informed entity")
    trip = spelled_alike(fields.get("trip", {}), "a trip")
    return Selector(
        agency_id=identifier(fields.get("agencyid")),
        route_id=identifier(fields.get("routeid")) or identifier(trip.get("routeid")),
        route_type=_integer(fields.get("routetype"), "route_type"),
        direction_id=_integer(fields.get("directionid", trip.get("directionid")), "direction_id"),
        stop_id=identifier(fields.get("stopid")),
        trip=identifier(trip.get("tripid")) or identifier(trip.get("starttime")),
    )
