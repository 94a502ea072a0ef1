"""Figures and times as a control room writes them."""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from busbridge.messages.plan.model import Plan


def zone_of(plan: Plan) -> tzinfo:
    """UTC stands in where the plan names no zone that is known here."""
    try:
        return ZoneInfo(plan.timezone) if plan.timezone else UTC
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return UTC


def clock(moment: datetime | None, zone: tzinfo, today: datetime | None = None) -> str:
    """`08:05`, with the day in front when it is not that of `today`."""
    if moment is None:
        return ""
    local = moment.astimezone(zone)
    if today is None or local.date() == today.astimezone(zone).date():
        return f"{local:%H:%M}"
    return f"{local:%a} {local.day} {local:%b} {local:%H:%M}"


def whole(amount: float) -> str:
    return f"{round(amount):,}"


def minutes(amount: float) -> str:
    """Tenths matter in a headway of two minutes, and not in one of twenty."""
    return f"{amount:.1f}".removesuffix(".0") if amount < 10 else whole(amount)


def percent(share: float) -> str:
    return f"{round(share * 100)}%"
