"""This module holds the days and hours that a sentence names, before they are put on the calendar."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

Role = Literal["", "from", "since", "until", "to", "and"]
DAY_MIN = 24 * 60
DAY_START_MIN = 3 * 60
"""Trains after midnight belong to the day before."""
PARTS = {
    "morning": (DAY_START_MIN, 720),
    "afternoon": (720, 1080),
    "evening": (1080, DAY_MIN + DAY_START_MIN),
}


@dataclass
class TimeItem:
    """A time item is a day, an hour, or a bare number that its neighbour will make one or the other."""

    start: int
    stop: int
    role: Role = ""
    day: int | None = None
    month: int | None = None
    year: int | None = None
    weekday: int | None = None
    named: str = ""
    """Such as `tomorrow`, or `next` for "next Sunday"."""
    minute: int | None = None
    """Of the day."""
    half_known: bool = True
    """False for an hour that could be either before or after noon."""
    says_half: bool = False
    """It is on the twelve-hour clock."""
    number: int | None = None
    loose: bool = False
    """Only a month or a year is given, and the item is its last day."""
    link: Literal["", "/", "and"] = ""
    """What joins it to the item before, as in "26/27 April"."""

    @property
    def is_clock(self) -> bool:
        return self.minute is not None


@dataclass
class TimeItems:
    """Time items are all that a sentence says of when."""

    items: list[TimeItem] = field(default_factory=list)
    flags: set[str] = field(default_factory=set)
    words: int = 0
    """How many of the sentence's words say when."""
    minutes: int | None = None
    """A length of time."""
    unread: list[str] = field(default_factory=list)
    """Words that seem to say when, and are part of no item."""

    @property
    def days(self) -> list[TimeItem]:
        return [item for item in self.items if not item.is_clock]

    @property
    def clocks(self) -> list[TimeItem]:
        return [item for item in self.items if item.is_clock]


def settle(found: TimeItems) -> None:
    """Fills in what a range says only once, as in "3 to 5 May", "May 3-5" and "9-11pm"."""
    items, flags = _weekdays_paired(found.items), found.flags
    linked = [
        (a, b)
        for a, b in pairwise(items)
        if b.role in ("to", "until", "and") and b.start - a.stop <= (3 if b.number is None else 2)
    ]
    for a, b in reversed(linked):
        if b.minute is not None and b.role != "and":
            if a.number is not None and a.number <= 24:
                a.minute, a.half_known = a.number * 60, a.number > 12
                a.number = None
            if a.minute is not None and not a.half_known and b.half_known and b.minute % DAY_MIN >= 720:
                a.minute += 720 * (b.says_half and a.minute + 720 < b.minute)
        elif b.month and not b.loose and not a.month and (a.number or a.day):
            a.day, a.number = a.number or a.day, None
            a.month = b.month if (a.day or 0) <= (b.day or 0) else (b.month - 2) % 12 + 1
    for a, b in linked:
        if a.says_half and b.number is not None and b.role != "and" and b.number <= 12:
            b.minute, b.number = (a.minute or 0) + (b.number * 60 - (a.minute or 0)) % 720, None
        elif a.month and not b.month and (b.day or (b.number and b.start - a.stop <= 1)):
            b.day, b.number = b.number or b.day, None
            b.month = a.month if (b.day or 0) >= (a.day or 0) else a.month % 12 + 1
    for a, b in linked:
        numbers = [str(item.number) for item in (a, b) if item.number is not None]
        # "Lines 1-3" says nothing of time, where "from 9 to 3" and "Friday to 5" do.
        if b.role != "and" and (len(numbers) == 1 or a.role == "from" or b.role == "until"):
            found.unread += numbers
    # In "the night of 26/27 April", the second day is only the morning after.
    mornings = [b for a, b in linked if b.link == "/" and "evening" in flags and _is_next_day(a, b)]
    kept = found.items = [item for item in items if item.number is None and item not in mornings]
    if not any(item.role in ("to", "until") or item.is_clock for item in kept):
        # "The weekend of 15 and 16 March" has a word that could open a start, and is two days.
        for a in (a for a, b in pairwise(kept) if b.link == "and"):
            a.role = ""
    if flags & PARTS.keys() == {"morning"} and kept and kept[-1].role == "until" and not found.clocks:
        # "Until Monday morning" is until its first train.
        flags.remove("morning")
        kept[-1].named = kept[-1].named or "next"
        kept.append(TimeItem(kept[-1].stop, kept[-1].stop + 1, minute=DAY_START_MIN))
    late = "evening" in flags or "afternoon" in flags or any(item.named == "tonight" for item in kept)
    for n, item in enumerate(kept):
        if item.role == "to":
            # In "le 3 mai à 22h", "à" is "at".
            at_time = item.is_clock and n > 0 and not kept[n - 1].is_clock
            after = kept[n + 1] if n + 1 < len(kept) else None
            before_day = after and not (after.is_clock or after.role) and after.start - item.stop <= 1
            item.role = "" if n == 0 or (at_time and not before_day) else "until"
        if item.role == "and":
            item.role = ""
        if (
            late
            and item.minute is not None
            and not item.half_known
            and 360 <= item.minute < 720
            and item.role != "until"
        ):
            item.minute += 720


def _weekdays_paired(items: list[TimeItem]) -> list[TimeItem]:
    """Gives each date its own weekday in "Saturday and Sunday, March 15 and 16"."""
    for n, (lone, first, second) in enumerate(zip(items, items[1:], items[2:], strict=False)):
        if lone.weekday is None or first.weekday is None or lone.day or not first.day:
            continue
        apart = (second.day or second.number or 0) - first.day
        if (
            second.role
            and second.month in (None, first.month)
            and apart == (first.weekday - lone.weekday) % 7
        ):
            first.weekday, second.weekday, first.role = lone.weekday, first.weekday, lone.role
            first.link = lone.link
            return items[:n] + items[n + 1 :]
    return items


def _is_next_day(a: TimeItem, b: TimeItem) -> bool:
    if a.day and b.day:
        return b.day == a.day + 1 or (b.day == 1 and a.day >= 28)
    return a.weekday is not None and b.weekday == (a.weekday + 1) % 7
