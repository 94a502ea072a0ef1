"""This module reads the names and values of fields, in the dialects of JSON that feeds use."""

import re
from collections.abc import Set
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

Fields = dict[str, Any]
_LATEST_S = int(datetime(2200, 1, 1, tzinfo=UTC).timestamp())
"""Publishers write year 1 and year 9999 for "always" and "never"."""
_FINER_THAN_SECONDS = 10**12
_SYNONYMS = {
    "entities": "entity",
    "informedentities": "informedentity",
    "activeperiods": "activeperiod",
    "impactperiods": "impactperiod",
    "communicationperiods": "communicationperiod",
    "translations": "translation",
    "lang": "language",
}
_LISTS = ("entity", "informedentity", "activeperiod", "impactperiod", "communicationperiod", "translation")
_SYNONYMS |= {f"{name}list": name for name in _LISTS}
"""As JavaScript's `toObject()` writes them."""


@lru_cache(maxsize=512)
def _key(name: str) -> str:
    key = re.sub(r"[-_ @]", "", name.strip("[]").rpartition(".")[2]).lower()
    return _SYNONYMS.get(key, key)


def spelled_alike(value: object, what: str) -> Fields:
    """`route_id`, `routeId` and `RouteId` all become `routeid`. A null is an absent field."""
    if not isinstance(value, dict):
        raise ValueError(f"{what} is not an object")
    return {_key(name): item for name, item in value.items() if item is not None}


def strangers(value: dict[str, Any], known: Set[str], like: str = "") -> str:
    """The filled fields that are not `known` and whose keys match `like`, as the feed spells them."""
    names = [
        name
        for name, item in value.items()
        if _key(name) not in known and item not in (None, "", [], {}) and re.search(like, _key(name))
    ]
    return ", ".join(ascii(name[:40]) for name in names[:5])


def known_fields(value: object, what: str, known: Set[str]) -> Fields:
    """Extra fields are welcome beside known ones. In their place, they would leave it read as empty."""
    fields = spelled_alike(value, what)
    if known.isdisjoint(fields) and isinstance(value, dict) and (unknown := strangers(value, known)):
        raise ValueError(f"{what} has only unknown fields: {unknown}")
    return fields


def listed(value: object) -> list[Any]:
    """Converters from XML give a lone item without its list."""
    return [] if value is None else value if isinstance(value, list) else [value]


def identifier(value: object) -> str | None:
    if isinstance(value, dict | list | bool):
        raise ValueError("an id is neither text nor a number")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value).encode(errors="replace").decode().strip() or None


def integer(value: Any, what: str) -> int | None:
    if isinstance(value, dict) and "low" in value:  # How JavaScript's protobuf writes 64 bits.
        return (integer(value["low"], what) or 0) % 2**32 + (integer(value.get("high"), what) or 0) * 2**32
    try:
        return None if value in (None, "") else int(float(value))
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} is not a number: {str(value)[:40]!a}") from None


def posix_s(value: Any) -> int | None:
    """None for an absent time: zero, or one that is absurdly early or late."""
    seconds = _seconds(value)
    return seconds if 0 < seconds < _LATEST_S else None


def is_never(value: Any) -> bool:
    return _seconds(value) >= _LATEST_S


def _seconds(value: Any) -> int:
    if isinstance(value, str) and ":" in value:
        try:
            moment = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"a time is not a number or an ISO date: {value[:40]!a}") from None
        if not 1970 <= moment.year <= 2200:
            return 0 if moment.year < 1970 else _LATEST_S
        if moment.tzinfo is None:
            raise ValueError(f"the time {value[:40]!a} has no UTC offset")
        return int(moment.timestamp())
    seconds = integer(value, "a time") or 0
    if seconds >= 2**63 - 1024:
        return _LATEST_S
    while seconds >= _FINER_THAN_SECONDS:
        seconds //= 1000
    return seconds
