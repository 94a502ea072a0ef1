"""The days and hours that a sentence names."""

import re
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from busbridge.alerts.reading.text.mentions import Sentence

Role = Literal["", "from", "since", "until", "to", "and"]
DAY_MIN = 24 * 60
DAY_START_MIN = 3 * 60
"""Trains after midnight belong to the day before."""
PARTS = {
    "morning": (DAY_START_MIN, 720),
    "afternoon": (720, 1080),
    "evening": (1080, DAY_MIN + DAY_START_MIN),
}
_FIXED = {
    "noon": 720,
    "midnight": DAY_MIN,
    "first_train": DAY_START_MIN,
    "last_train": DAY_MIN + DAY_START_MIN,
}
_NAMED_DAYS = ("today", "tomorrow", "tonight", "weekend", "weekdays")
_FLAGS = ("recurring", "unclear", "exceptions", "estimate", "open_ended", "labels", *PARTS)
_CLOCK = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d))?(am|pm|a|p|h|hs|hrs|uhr)?\.?")
_DOTTED = re.compile(r"(\d\d?)\.(\d\d?)(?:\.(\d{4}|\d\d)?)?")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_ROLE_REACH = 3
"""Words from "until" to its time, as in "until about the"."""


@dataclass
class Item:
    """A day, an hour of the day, or a bare number that its neighbour will make one or the other."""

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

    @property
    def is_clock(self) -> bool:
        return self.minute is not None


@dataclass
class Items:
    items: list[Item] = field(default_factory=list)
    flags: set[str] = field(default_factory=set)
    words: int = 0
    """How many of the sentence's words say when."""
    minutes: int | None = None
    """A length of time."""

    @property
    def days(self) -> list[Item]:
        return [item for item in self.items if not item.is_clock]

    @property
    def clocks(self) -> list[Item]:
        return [item for item in self.items if item.is_clock]


def find_items(sentence: Sentence, within: Container[int]) -> Items:
    return _Scanner(sentence, within).scan()


class _Scanner:
    def __init__(self, sentence: Sentence, within: Container[int]) -> None:
        self._sentence, self._word = sentence, sentence.word
        self._lexicon = sentence.context.lexicon
        self._at: dict[int, dict[str, range]] = {}
        for kind, spans in self._lexicon.time_words.find(sentence.words).items():
            for span in spans:
                self._at.setdefault(span.start, {})[kind] = span
        self._within = within
        self._found = Items()

    def scan(self) -> Items:
        sentence, found = self._sentence, self._found
        if not self._at and not any(word[0].isdigit() for word in sentence.words):
            return found
        # "9 de Julio" may be a station, and "line 3" is no date.
        names = {at for name in sentence.names for at in name.span}
        role: Role = ""
        at = role_at = 0
        while at < len(sentence.words):
            kinds = self._at.get(at, {})
            if at not in self._within or at in names:
                at, role = at + 1, ""
                continue
            if "asides" in kinds:
                at = next(
                    (
                        n
                        for n in range(kinds["asides"].stop, len(sentence.words))
                        if self._word(n) in (")", "-")
                    ),
                    len(sentence.words),
                )
                continue
            found.flags.update(flag for flag in _FLAGS if flag in kinds)
            role = role if at - role_at <= _ROLE_REACH else ""
            if "open_ended" in kinds:
                at = kinds["open_ended"].stop
            elif item := self._item(at, role):
                item.role = role
                found.items.append(item)
                found.flags.update(
                    f for n in range(at, item.stop) for f in _FLAGS if f in self._at.get(n, ())
                )
                found.words += item.stop - at + bool(role)
                at, role = item.stop, ""
            elif opener := self._role(at, role):
                role, at = opener
                role_at = at
            else:
                found.words += bool(kinds)
                at = max([at + 1, *(kinds[part].stop for part in PARTS if part in kinds)])
        found.items = _settled(found.items, found.flags)
        return found

    def _role(self, at: int, role: Role) -> tuple[Role, int] | None:
        kinds, items = self._at.get(at, {}), self._found.items
        follows = bool(items) and at - items[-1].stop <= 2
        names: tuple[Role, ...] = ("since", "from", "until")
        for name in names:
            if name in kinds:
                # The "a" of "a partir de" and the "vor" of "bis vor" open nothing more.
                return role if role == "until" else name, kinds[name].stop
        if follows and role in ("", "and") and ("to" in kinds or self._word(at) == "-"):
            return "to", at + 1
        if follows and not role and (self._sentence.is_a(at, "and") or self._word(at) in (",", "/")):
            between = items[-1].role == "from" and any(
                self._sentence.is_a(items[-1].start - back, "between") for back in (1, 2, 3)
            )
            return "until" if between and self._word(at) != "," else "and", at + 1
        return None

    def _item(self, at: int, role: Role) -> Item | None:
        kinds = self._at.get(at, {})
        if (weekday := self._numbered(at, "days")) is not None:
            return self._weekday(at, weekday, role)
        if "morning" in kinds and len(kinds["morning"]) > 1 and "today" not in kinds:
            return None
        for kind in sorted((k for k in kinds if k in (*_FIXED, *_NAMED_DAYS)), key=lambda k: -len(kinds[k])):
            if kind in _FIXED:
                return Item(at, kinds[kind].stop, minute=_FIXED[kind])
            stop = kinds["morning"].stop if "morning" in kinds and kind == "today" else kinds[kind].stop
            return Item(at, stop, named=kind)
        if self._sentence.is_a(at - 1, "line", "platform") and not role:
            return None
        return self._date(at, role) or self._clock(at, role)

    def _weekday(self, at: int, weekday: int, role: Role) -> Item | None:
        start = at + 1 + (self._word(at + 1) == ",")
        start += self._sentence.is_a(start, "articles") and not self._sentence.is_a(start, "from")
        item = self._date(start, "from")
        if not item and self._word(start).isdigit() and int(self._word(start)) <= 31:
            clock = self._clock(start, "from")
            item = None if clock and clock.is_clock else Item(at, start + 1, day=int(self._word(start)))
        if item:
            item.start, item.weekday = at, weekday
            return item
        # "So", "sun" and "mar" are words too.
        linked = role or self._word(at + 1)[:1] in (*"-/&0123456789",) or "until" in self._at.get(at + 1, ())
        if len(self._word(at)) <= 3 and not (
            self._sentence.tokens[at].proper and (linked or len(self._word(at)) == 3)
        ):
            return None
        coming = any("next" in self._at.get(n, ()) for n in (at - 1, at + 1))
        return Item(at, at + 1, weekday=weekday, named="next" if coming else "")

    def _date(self, at: int, role: Role) -> Item | None:
        word = self._word(at)
        if iso := _ISO.fullmatch(word):
            return Item(at, at + 1, day=int(iso[3]), month=int(iso[2]), year=int(iso[1]))
        if dotted := _DOTTED.fullmatch(word):
            is_date = dotted[3] or (self._lexicon.dotted_dates and "oclock" not in self._at.get(at + 1, ()))
            valid = is_date and 0 < int(dotted[2]) <= 12
            return (
                Item(at, at + 1, day=int(dotted[1]), month=int(dotted[2]), year=_year(dotted[3]))
                if valid
                else None
            )
        if month := self._numbered(at, "months"):
            day = at + 1 + self._sentence.is_a(at + 1, "articles")
            if self._word(day).isdigit() and len(self._word(day)) <= 2:
                return self._with_year(Item(at, day + 1, day=int(self._word(day)), month=month))
            if len(word) > 3 and role not in ("until", "since", "to"):
                self._found.flags.add("unclear")
            return None
        if not (word.isdigit() and len(word) <= 2):
            return None
        after = at + 1 + (self._sentence.is_a(at + 1, "articles") or self._word(at + 1) == "-")
        if month := self._numbered(after, "months"):
            return self._with_year(Item(at, after + 1, day=int(word), month=month))
        return self._slashed(at, role) if self._word(at + 1) == "/" and self._word(at + 2).isdigit() else None

    def _slashed(self, at: int, role: Role) -> Item | None:
        first, second = self._word(at), self._word(at + 2)
        year = self._word(at + 4) if self._word(at + 3) == "/" and self._word(at + 4).isdigit() else ""
        if self._numbered(at + 3, "months") or len(second) > 2 or len(year) in (1, 3):
            return None
        # "4/5 trains" and "24/7" are no dates.
        opened = role or self._sentence.is_a(at - 1, "prepositions", "articles")
        if not (year or len(first + second) == 4 or opened) or (first, second) == ("24", "7"):
            return None
        zone = self._sentence.context.network.timezone.key
        month_first = self._lexicon.code == "en" and zone.startswith(("America/", "US/", "Pacific/Honolulu"))
        day, month = (int(second), int(first)) if month_first else (int(first), int(second))
        day, month = (month, day) if month > 12 else (day, month)
        return Item(at, at + (5 if year else 3), day=day, month=month, year=_year(year))

    def _with_year(self, item: Item) -> Item:
        at = item.stop + (self._word(item.stop) == "," or self._sentence.is_a(item.stop, "articles"))
        if re.fullmatch(r"20\d\d", self._word(at)) and "oclock" not in self._at.get(at + 1, ()):
            item.year, item.stop = int(self._word(at)), at + 1
        return item

    def _clock(self, at: int, role: Role) -> Item | None:
        word, after = self._word(at), self._at.get(at + 1, {})
        found = _CLOCK.fullmatch(word)
        if not found:
            return None
        announced = "before_hour" in self._at.get(at - 1, ())
        if word.isdigit() and ("minutes" in after or ("hours" in after and not (role or announced))):
            self._found.minutes = (self._found.minutes or 0) + int(word) * (1 if "minutes" in after else 60)
            return None
        hour, minute, unit, stop = int(found[1]), int(found[2] or 0), found[3], at + 1
        if not unit and (
            (self._word(stop) in ("am", "pm") and self._lexicon.code != "de") or "oclock" in after
        ):
            unit, stop = self._word(stop), stop + 1
            if unit == "h" and not found[2] and re.fullmatch(r"[0-5]\d", self._word(stop)):
                minute, stop = int(self._word(stop)), stop + 1
        if not (
            unit
            or announced
            or not word.isdigit()
            or (found[2] and role and len(word) == 4 and word[:2] != "20")
        ):
            return Item(at, stop, number=hour) if len(word) <= 2 else None
        if hour > 29:
            return None
        if unit in ("am", "a", "pm", "p") and hour <= 12:
            hour = hour % 12 + 12 * (unit[0] == "p")
            return Item(at, stop, minute=hour * 60 + minute, says_half=True)
        return Item(at, stop, minute=hour * 60 + minute, half_known=hour > 12 or word[0] == "0")

    def _numbered(self, at: int, table: str) -> int | None:
        return next(
            (int(kind.split()[1]) for kind in self._at.get(at, ()) if kind.startswith(f"{table} ")), None
        )


def _year(text: str | None) -> int | None:
    return int(text) % 100 + 2000 if text else None


def _settled(items: list[Item], flags: Container[str]) -> list[Item]:
    """Fills in what a range says only once, as in "3 to 5 May", "May 3-5" and "9-11pm"."""
    linked = [
        (a, b) for a, b in pairwise(items) if b.role in ("to", "until", "and") and b.start - a.stop <= 3
    ]
    for a, b in reversed(linked):
        if b.minute is not None and b.role != "and":
            if a.number is not None and a.number <= 24:
                a.minute, a.half_known = a.number * 60, a.number > 12
                a.number = None
            if a.minute is not None and not a.half_known and b.half_known and b.minute % DAY_MIN >= 720:
                a.minute += 720 * (b.says_half and a.minute + 720 < b.minute)
        elif b.month and not a.month and (a.number or a.day):
            a.day, a.number = a.number or a.day, None
            a.month = b.month if (a.day or 0) <= (b.day or 0) else (b.month - 2) % 12 + 1
    for a, b in linked:
        if a.month and not b.month and (b.number or b.day):
            b.day, b.number = b.number or b.day, None
            b.month = a.month if (b.day or 0) >= (a.day or 0) else a.month % 12 + 1
    kept = [item for item in items if item.number is None]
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
    return kept
