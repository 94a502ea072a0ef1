"""This module writes figures and lists as a control room does."""

from busbridge.files.words import counted, listed

__all__ = ["against", "counted", "listed", "minutes", "percent", "whole"]


def whole(amount: float) -> str:
    return f"{round(amount):,}"


def minutes(amount: float) -> str:
    """Tenths matter in a headway of two minutes, and not in one of twenty."""
    return f"{amount:.1f}".removesuffix(".0") if amount < 10 else whole(amount)


def percent(share: float) -> str:
    return f"{round(share * 100)}%"


def against(saving: float) -> str:
    """Compares a cost with another of which it saves this share, as in "12% less than"."""
    if not round(saving * 100):
        return "about the same as"
    return f"{percent(abs(saving))} {'less' if saving > 0 else 'more'} than"
