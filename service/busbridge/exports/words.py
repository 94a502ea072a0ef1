"""Figures and times as a control room writes them."""

from datetime import datetime, tzinfo

from busbridge.messages.clock import clock, comes_twice, zone_named
from busbridge.messages.plan.model import Plan

__all__ = ["clock", "comes_twice", "countdown", "minutes", "percent", "whole", "zone_named", "zone_of"]


def zone_of(plan: Plan) -> tzinfo:
    return zone_named(plan.timezone)


def countdown(moment: datetime, now: datetime) -> str:
    """In whole minutes, as the difference between the two times on a clock."""
    hours, rest = divmod(int(moment.timestamp() // 60 - now.timestamp() // 60), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


def whole(amount: float) -> str:
    return f"{round(amount):,}"


def minutes(amount: float) -> str:
    """Tenths matter in a headway of two minutes, and not in one of twenty."""
    return f"{amount:.1f}".removesuffix(".0") if amount < 10 else whole(amount)


def percent(share: float) -> str:
    return f"{round(share * 100)}%"
