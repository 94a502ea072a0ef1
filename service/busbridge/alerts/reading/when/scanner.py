"""This module finds a sentence's days and hours, and which of them are starts and ends."""

import re
from collections.abc import Container
from typing import Literal

from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.when.items import (
    DAY_MIN,
    DAY_START_MIN,
    PARTS,
    Role,
    TimeItem,
    TimeItems,
    settle,
)
from busbridge.alerts.reading.when.notation import TimeNotation

_FIXED = {
    "noon": 720,
    "midnight": DAY_MIN,
    "first_train": DAY_START_MIN,
    "last_train": DAY_MIN + DAY_START_MIN,
}
_NAMED_DAYS = ("today", "tomorrow", "in_two_days", "tonight", "weekend", "weekdays")
_FLAGS = (
    "recurring",
    "unclear",
    "exceptions",
    "estimate",
    "open_ended",
    "labels",
    "now",
    "one_night",
    "all_day",
    *PARTS,
)
_ROLE_REACH = 3
"""Words from "until" to its time, as in "until about the"."""
_LIKE_A_TIME = re.compile(r"\d+[:.hu]\d\d\w*|\d+[ap]m|\d+\.\d+\.\d*")


def find_items(sentence: Sentence, within: Container[int]) -> TimeItems:
    return _Scanner(sentence, within).scan()


class _Scanner(TimeNotation):
    def __init__(self, sentence: Sentence, within: Container[int]) -> None:
        super().__init__(sentence)
        self._within = within

    def scan(self) -> TimeItems:
        sentence, found = self._sentence, self._found
        if not self._at and not any(word[0].isdigit() for word in sentence.words):
            return found
        # "9 de Julio" may be a station, and "line 3" is no date.
        names = {at for name in sentence.names for at in name.span}
        role: Role = ""
        at = role_at = 0
        lost = ""
        while at < len(sentence.words):
            kinds = self._at.get(at, {})
            if at not in self._within or at in names:
                at, role = at + 1, ""
                continue
            if "asides" in kinds:
                at = self._end_of_aside(kinds["asides"].stop)
                continue
            found.flags.update(flag for flag in _FLAGS if flag in kinds)
            if role and at - role_at > _ROLE_REACH:
                lost = sentence.word(role_at - 1) if role == "until" else lost
                role = ""
            if "open_ended" in kinds:
                at = kinds["open_ended"].stop
            elif item := self._item(at, role):
                # In "from first to last service", the "from" is not the last service's.
                begun = any(other.minute == DAY_START_MIN for other in found.items[-1:])
                ends = "last_train" in kinds and (begun or sentence.is_a(at - 1, "to"))
                item.role, item.link = "until" if ends else role, self._link(at)
                # The day in "until the works end on Monday" is an end, or something else again.
                found.unread += [lost] if lost and not role and item.number is None else []
                found.items.append(item)
                found.flags.update(
                    f for n in range(at, item.stop) for f in _FLAGS if f in self._at.get(n, ())
                )
                found.words += item.stop - at + bool(role)
                at, role, lost = item.stop, "", ""
            elif opener := self._role(at, role):
                role, at = opener
                role_at = at
            else:
                found.words += bool(kinds)
                found.unread += self._unread(at, role)
                role_at += "edges" in kinds
                at = max([at + 1, *(kinds[part].stop for part in PARTS if part in kinds)])
        settle(found)
        return found

    def _link(self, at: int) -> Literal["", "/", "and"]:
        gap = range(self._found.items[-1].stop, at) if self._found.items else ()
        if any(self._sentence.is_a(n, "and") for n in gap):
            return "and"
        return "/" if self._word(at - 1) == "/" else ""

    def _unread(self, at: int, role: Role) -> list[str]:
        """The words here, which are no item, if they seem to say when."""
        word, length = self._word(at), self._at.get(at, {}).get("lengths")
        if length:
            return [" ".join(self._sentence.words[at : length.stop])]
        bound = role in ("from", "until", "to") and word.isdigit() and len(word) == 4
        return [word] if bound or _LIKE_A_TIME.fullmatch(word) else []

    def _end_of_aside(self, start: int) -> int:
        words = self._sentence.words
        return next((at for at in range(start, len(words)) if words[at] in (")", "-")), len(words))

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

    def _item(self, at: int, role: Role) -> TimeItem | None:
        kinds = self._at.get(at, {})
        if (weekday := self._numbered(at, "days")) is not None:
            return self._weekday(at, weekday, role)
        if "morning" in kinds and len(kinds["morning"]) > 1 and "today" not in kinds:
            return None
        for kind in sorted((k for k in kinds if k in (*_FIXED, *_NAMED_DAYS)), key=lambda k: -len(kinds[k])):
            if kind in _FIXED:
                return TimeItem(at, kinds[kind].stop, minute=_FIXED[kind])
            stop = kinds["morning"].stop if "morning" in kinds and kind == "today" else kinds[kind].stop
            return TimeItem(at, stop, named=kind)
        if self._sentence.is_a(at - 1, "line", "platform") and not role:
            return None
        item = self._date(at, role)
        if (
            item
            and self._word(item.stop) == "("
            and (day := self._numbered(item.stop + 1, "days")) is not None
        ):
            item.weekday, item.stop = day, item.stop + 3
        return item or self._clock(at, role)
