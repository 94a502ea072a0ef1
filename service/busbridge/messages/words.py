"""This module writes figures and lists as a control room does."""

from busbridge.files.words import counted, listed

__all__ = ["counted", "listed", "minutes", "percent", "whole"]


def whole(amount: float) -> str:
    return f"{round(amount):,}"


def minutes(amount: float) -> str:
    """Tenths matter in a headway of two minutes, and not in one of twenty."""
    return f"{amount:.1f}".removesuffix(".0") if amount < 10 else whole(amount)


def percent(share: float) -> str:
    return f"{round(share * 100)}%"
